"""Production order and vehicle routes, planned together."""
