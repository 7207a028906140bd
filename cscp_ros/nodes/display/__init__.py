"""The node `display`: the mission in standard messages, for RViz or Foxglove."""
