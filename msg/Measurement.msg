# One sensor's answer to a SensorConfiguration.

uint32 sensor                 # Its index in SensorConfiguration.sites.
geometry_msgs/Point position  # Where it really was [m]; z is unused.
float64 value                 # The reading, offset included [threat]; NaN if there is none.
