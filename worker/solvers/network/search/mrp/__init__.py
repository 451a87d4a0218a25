"""Material requirements planning within capacities: a factory's first flow, in a time that is linear in the model."""
