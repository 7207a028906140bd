# Answers to a SensorConfiguration, from one sensor or from many.

std_msgs/Header header      # When they were taken, and the frame of the positions.
uint64 mission              # Copied from the SensorConfiguration.
uint32 round                # Copied from the SensorConfiguration.
float64 time                # Since the mission began [s]. With real vehicles, the coordinator's clock overrules it.
Measurement[] measurements  # Only the first answer of each sensor in a round counts.
