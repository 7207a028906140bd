"""The paper's planner: unit moves between the four neighbours of a grid point."""
