# A route that beats the planned one for a state drawn from the belief.

Route route     # From the same start to the same goal.
float64 regret  # The planned route's cost over this one's in that state, less one [fraction].
