"""Method `auto`: the two stages, then a memetic search and a bound on the whole network."""
