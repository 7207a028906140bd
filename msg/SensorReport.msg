# Where one sensor has been since its last report, and what it read there.

uint8 AVAILABLE=0  # It follows its legs.
uint8 HOLDING=1    # An operator has told it to hold.
uint8 RETURNING=2  # It is on its way home, or is home.
uint8 PILOTED=3    # A pilot has it, or it is not armed.

std_msgs/Header header  # When it was sent, and the frame of the track.
uint64 mission          # Copied from the latest FlightPlan.
uint32 round            # Copied from the latest FlightPlan.
uint32 sensor           # Its index in the scenario.
uint8 state             # One of the constants above. Only an available sensor gets orders.
Track track             # A point that comes twice, by its time, counts once.
float64[] values        # The reading at each point of the track [threat]; NaN where there is none.
