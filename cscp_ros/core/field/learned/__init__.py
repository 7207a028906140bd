"""A model of the threat that is learned from the readings: a Gaussian process."""
