"""The catalogue of solution methods."""
