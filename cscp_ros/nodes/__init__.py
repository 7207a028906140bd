"""Thin rclpy nodes. Nothing else in the package imports ROS."""
