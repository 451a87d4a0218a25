"""Relaxations of a shop: what no schedule can beat."""
