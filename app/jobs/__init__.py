"""Jobs: their queue, leases, events and results."""
