"""Simulated annealing of one schedule."""
