"""Starting the nodes together: from a launch file, or from `cscp run --ros`."""
