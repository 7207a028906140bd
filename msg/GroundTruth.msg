# The true field in a simulated round, for display and analysis only.

std_msgs/Header header          # When it was sent, and the frame of the stations.
uint64 mission                  # The mission that it belongs to.
uint32 round                    # The round that read it.
float64 time                    # Since the mission began [s].
float64[] state                 # The true coefficients [threat]; empty if the truth is a log.
geometry_msgs/Point[] stations  # Where a logged truth is known [m]; z is unused.
float64[] values                # The logged value at each station [threat].
