"""The papers' experiments, repeated by their recipes."""
