# Where the sensors shall fly, reading as they go. Repeated, so take each (mission, round) once.

std_msgs/Header header  # When this copy was sent, and the frame of the legs.
uint64 mission          # The mission that asks.
uint32 round            # From 1.
float64 time            # The mission time at which this copy was sent [s].
float64 until           # When the round ends [s]. Legs run on past it, so that nobody idles.
Track[] legs            # One for each sensor; with no points, it has no orders.
