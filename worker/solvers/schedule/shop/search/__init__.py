"""First schedules, and the memetic search that improves them."""
