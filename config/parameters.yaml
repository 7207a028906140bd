# Copy this file, and launch with params_file:=YOUR_COPY.
# Any key of the scenario may be overridden. Keep those under /**, as all nodes must agree on them.
/**:
  ros__parameters:
    service_timeout: 30.0
    # seed: 7
    # sensors:
    #   count: 3
    #   # ROS takes no nested or mixed list, so write it as YAML in quotes.
    #   keep_out: "[[[0, 0], [0.5, 0], [0.5, 0.5]]]"
    # placement.criterion: regret
    # stop.regret: 0.02
    # stop.cost_variance: "null"  # Removes the key.
