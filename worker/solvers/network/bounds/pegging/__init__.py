"""The bound on a factory: every unit is pegged to the demand that it serves, and pays a share of the gates it passes."""
