"""Telling callers' systems that a job has ended or a chain has a new revision."""
