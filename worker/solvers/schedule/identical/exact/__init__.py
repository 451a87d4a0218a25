"""Proofs of optimality: dynamic programming over subsets, and set partitioning."""
