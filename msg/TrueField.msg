# A simulated truth that is neither the model's nor a log, for display and analysis only.

std_msgs/Header header  # When it was sent, and the workspace's frame.
uint64 mission          # The mission that it belongs to.
uint32 round            # The round that read it.
float64 time            # Since the mission began [s].
float64[] x             # The columns of a lattice, rising [m].
float64[] y             # Its rows, rising [m].
float64[] values        # At each point, x fastest; bilinear in between [threat].
