"""What a user would otherwise run. Each takes an instance, seconds and a seed, and gets all the time for its search."""
