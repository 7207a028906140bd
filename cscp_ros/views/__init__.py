"""A mission as pictures in NumPy, for RViz and the reports alike."""
