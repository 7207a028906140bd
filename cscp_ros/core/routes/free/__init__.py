"""Routes in any direction, with waits. docs/routes.md explains the method."""
