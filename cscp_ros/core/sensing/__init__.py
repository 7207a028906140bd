"""Where the sensors go: criteria, and the choice of sites or flights."""
