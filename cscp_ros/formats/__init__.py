"""The files that users give and get: scenarios, maps, readings, results and bags."""
