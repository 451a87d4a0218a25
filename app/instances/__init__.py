"""Stored problem instances."""
