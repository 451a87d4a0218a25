"""Solvers for the `network` problem."""
