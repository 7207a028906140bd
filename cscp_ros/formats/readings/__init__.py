"""Logged readings, from files as people have them. Needs the `fit` extra."""
