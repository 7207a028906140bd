"""Learns a scenario from logged readings. docs/fitting.md gives the method."""
