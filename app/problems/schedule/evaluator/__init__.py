"""Scores a schedule from the instance alone."""
