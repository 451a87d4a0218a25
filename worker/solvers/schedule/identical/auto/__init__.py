"""The memetic search behind `auto`."""
