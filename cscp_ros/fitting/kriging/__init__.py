"""Maps from a Gaussian process: the one that missions learn, made to suit long logs."""
