"""Method `auto`: a memetic search over the sequence and the routes together."""
