"""The service under faults and under load. It runs as real processes, started as the tests start them."""
