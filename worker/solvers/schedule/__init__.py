"""Solvers for `schedule`."""
