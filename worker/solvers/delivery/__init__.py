"""Solvers for production order and vehicle routes."""
