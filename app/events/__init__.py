"""Live events about a topic, which is a job or a chain."""
