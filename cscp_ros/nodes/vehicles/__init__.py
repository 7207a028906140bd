"""Bridges to real robots, and simulated robots to try them on."""
