# A plan, and when the actor is at each point of its routes. A wait is a point twice.

Plan plan              # The routes, and what is known of their cost.
float64[] times        # For each point of plan.route, since the mission began [s].
float64[] rival_times  # The same for each of plan.rivals, one after the other [s].
