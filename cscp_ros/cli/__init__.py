"""The `cscp` command, a module for each verb."""
