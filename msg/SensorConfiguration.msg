# Where the sensors shall measure. Repeated until answered, so take each (mission, round) once.

std_msgs/Header header       # When it was sent, and the frame of the sites.
uint64 mission               # The mission that asks.
uint32 round                 # Round 0 is a roll call, with no sites.
float64 time                 # When the readings are expected, since the mission began [s].
geometry_msgs/Point[] sites  # One for each sensor [m]; z is unused. NaN asks only where it is.
