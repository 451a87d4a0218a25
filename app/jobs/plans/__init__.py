"""Plans and results as they are stored."""
