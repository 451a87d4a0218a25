"""From grids to tables of records, matrices and settings."""
