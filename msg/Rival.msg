# A route that beats the planned one for some of the states drawn from the belief.

Route route     # From the same start to the same goal.
float64 regret  # The planned route's cost over this one's, less one, at its largest [fraction].
float64 share   # The part of the drawn states in which this route is the best [fraction].
