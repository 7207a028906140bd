# How the latest mission stands.

uint8 IDLE=0        # No mission has been asked for.
uint8 RUNNING=1     # Rounds are under way.
uint8 CONVERGED=2   # All thresholds hold, or a moving actor has arrived.
uint8 MAX_ROUNDS=3  # stop.max_rounds came first.
uint8 STALLED=4     # A threshold is out of reach; the message says what is not.
uint8 CANCELLED=5   # Cancelled, or replaced by a newer mission.
uint8 FAILED=6      # The message names the cause.

std_msgs/Header header  # When the status was sent, and the workspace's frame.
uint64 mission          # The mission's number; 0 while idle.
uint32 round            # The latest finished round.
uint8 state             # One of the constants above.
string message          # The reason for the state, for people.
string[] warnings       # Reasons to distrust the variance and the regret bound, for people.
