"""A schedule in tables."""
