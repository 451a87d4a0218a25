"""Compiled moves on flows, and first plans."""
