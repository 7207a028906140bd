# A Gaussian belief about the field's state: one coefficient for each basis function.

std_msgs/Header header  # When it was computed, and the workspace's frame.
uint64 mission          # The mission that it belongs to; 0 outside of any.
uint32 round            # The latest round whose readings it holds; 0 for the prior.
float64 time            # The time that it describes, since the mission began [s].
float64[] mean          # N coefficients [threat]. A lattice runs x fastest from the lower left.
float64[] covariance    # N x N, row by row [threat^2].
