"""Plots and web pages of finished missions."""
