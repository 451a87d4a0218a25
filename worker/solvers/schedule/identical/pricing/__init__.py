"""A price for each order, from the relaxation in which machines may run fractions of sequences: bounds and plans."""
