"""Offline tools: plots, reports, studies and model fitting."""
