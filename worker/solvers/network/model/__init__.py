"""From an instance to a sparse flow model, and from a flow to a plan."""
