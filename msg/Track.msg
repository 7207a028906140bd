# Where a vehicle was, or is to be, at rising times: straight and steady between the points.
# A wait is a point twice. The frame is that of the enclosing message.

float64[] time  # Since the mission began [s].
float64[] x     # [m]
float64[] y     # [m]
