"""Turns a scenario's keys into the objects of the core and the simulation."""
