"""From a belief to a route, its cost and its regret."""
