"""A typed client for the HTTP service. It loads no web framework, database driver or solver."""
