"""The node `coordinator`, and the ROS clients that it hands to the mission loop."""
