"""A feasible flow or why there is none, what binds, and other plans."""
