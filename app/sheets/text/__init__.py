"""What a cell means: headers, numbers, dates and periods as people write them."""
