# Grid points, the start first, in the frame of the enclosing message.
# Two flat arrays, because dozens of long routes travel together.

float64[] x  # [m]
float64[] y  # [m]
