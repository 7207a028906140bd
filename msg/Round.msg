# All that happened in one round. With the MissionInfo, these are the mission's whole record.

std_msgs/Header header      # When the round ended, and the frame of the positions.
uint64 mission              # The mission that it belongs to.
uint32 round                # From 0, which holds the prior and takes no readings.
float64 time                # Since the mission began [s].
Measurement[] measurements  # One for each sensor, in order. A silent one has its last position.
uint32[] gated              # The sensors whose reading was set aside as wild.
Plan plan                   # The plan after the update, with its strongest rivals only.
Route driven                # Where a moving actor went during the round.
string[] warnings           # The warnings in force; see MissionStatus.
