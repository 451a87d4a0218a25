"""From files to grids of cells, and from sheets to files."""
