"""Seeded instances. Each is feasible by construction."""
