"""A real shop: unequal machines, due dates, routings and working hours."""
