# Any number of readings, each with its own sensor, time and place.
# Each array has an entry for each reading, but the last three may be empty.

uint32[] sensor        # Its index in the scenario.
float64[] time         # Since the mission began [s].
float64[] x            # [m]
float64[] y            # [m]
float64[] value        # [threat]
float64[] variance     # Of its noise [threat^2]; NaN for the scenario's own.
float64[] footprint_x  # It is the mean over these places, equally many for each reading [m].
float64[] footprint_y  # [m]
