"""The loop, its stop rule, the sensors' health, and the record."""
