"""The bound on a tiered model."""
