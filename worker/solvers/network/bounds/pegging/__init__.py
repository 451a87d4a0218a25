"""The bound on a factory: every unit is pegged to the demand it serves, and pays a share of the gates it passes."""
