"""From logged readings to a model, and to estimates."""
