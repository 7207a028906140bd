# What is known of the field, for any field model.

std_msgs/Header header  # When it was computed, and the workspace's frame.
uint64 mission          # The mission that it belongs to; 0 outside of any.
uint32 round            # The latest round whose readings it holds; 0 for the prior.
float64 time            # The time that it describes, since the mission began [s].
Matrix[] parts          # As the scenario's field model packs them. With none, it is the prior.
