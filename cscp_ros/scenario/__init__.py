"""The scenario file: its keys, and how they are read."""
