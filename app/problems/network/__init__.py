"""What to buy, make, hold and ship, period by period."""
