"""The search for a factory's plan: a first one, its children, and the evolution that shares out the time."""
