"""Compiled search on the flow model: flows are cut and routed again, and only what a move touches is recomputed."""
