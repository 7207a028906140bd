# What a mission set out to do. It lets a display or a bag stand alone.

std_msgs/Header header      # When the mission began, and the workspace's frame.
uint64 mission              # Unique: the wall clock at the start, since 1970 [us]. 0 while idle.
string scenario             # The scenario as resolved, in JSON.
nav_msgs/OccupancyGrid map  # Blocked cells are 100, free ones 0. No cells if there is no map.
