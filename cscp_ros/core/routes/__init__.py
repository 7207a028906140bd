"""Routes, their cost, the planners and the regret bound."""
