"""Measurements of the solvers."""
