"""The search where sites, lanes and sources decide the cost, and not the set-ups of single products."""
