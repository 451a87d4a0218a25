"""Judges a plan from the instance alone, sharing no arithmetic with the solvers."""
