"""What keeps one real vehicle safe, whatever it is told. Nothing here knows of ROS."""
