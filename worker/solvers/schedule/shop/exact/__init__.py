"""Branch and bound, for small shops."""
