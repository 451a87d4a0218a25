"""How each kind of problem is laid out in tables."""
