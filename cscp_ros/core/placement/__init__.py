"""From a belief and a route to the sites of the next readings."""
