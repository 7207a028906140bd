"""The services of format 1, which know only Gaussian beliefs and routes with no times."""
