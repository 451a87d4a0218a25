"""A shop as arrays, and the timing of a schedule in it."""
