# Any number of readings, each with its own sensor, time and place. All arrays have one length.

uint32[] sensor  # Its index in the scenario.
float64[] time   # Since the mission began [s].
float64[] x      # [m]
float64[] y      # [m]
float64[] value  # [threat]
