# A route that departs now, and what is known of its cost.

std_msgs/Header header  # When it was planned, and the frame of the routes.
uint64 mission          # The mission that it belongs to; 0 outside of any.
uint32 round            # The round after whose readings it was planned.
Route route             # The route of least forecast exposure.
float64 expected_cost   # Mean exposure along the route [threat m].
float64 cost_variance   # Variance of the exposure [(threat m)^2].
float64 variance_floor  # The part of the variance that no reading can remove [(threat m)^2].
float64 risk            # The mean plus one standard deviation [threat m].
float64 regret_bound    # No route is better by more, at stop.confidence [fraction]; NaN if not asked for.
Rival[] rivals          # The routes behind the bound, the strongest first.
