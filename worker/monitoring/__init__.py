"""A worker's health checks and metrics, over HTTP."""
