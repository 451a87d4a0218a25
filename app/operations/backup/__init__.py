"""Copying the database to one file while the service runs, and back."""
