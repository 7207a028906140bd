"""The mathematics and the mission loop: NumPy and SciPy, no files, no ROS."""
