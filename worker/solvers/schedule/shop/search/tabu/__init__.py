"""Tabu search on the critical path, for the makespan of routings on machines that never pause."""
