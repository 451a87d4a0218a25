"""Every fault of a schedule instance or plan beyond its form, and what is probably not meant."""
