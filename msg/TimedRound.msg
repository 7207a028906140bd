# All that happened in one round of a format 2 mission.
# With the MissionInfo, these are its whole record.

std_msgs/Header header    # When the round ended, and the frame of the positions.
uint64 mission            # The mission that it belongs to.
uint32 round              # From 0, which holds the prior and takes no readings.
float64 time              # Since the mission began [s].
Readings readings         # All that came in this round.
bool[] gated              # For each reading, whether it was set aside.
Track[] tracks            # For each sensor, where it went in this round; empty if that is unknown.
TimedPlan plan            # The plan after the update, with its strongest rivals only.
Track driven              # Where a moving actor went during the round.
string[] warnings         # The warnings in force; see MissionStatus.
uint32[] excluded         # The sensors that are set aside as faulty.
string[] learned_names    # What a learned field model has found, such as length or wind_x.
float64[] learned_values  # The value of each, in the scenario's units.
