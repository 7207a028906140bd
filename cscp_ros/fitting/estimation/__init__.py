"""Estimates of the threat at any places and times, from readings at any others."""
