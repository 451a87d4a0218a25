"""The agents that answer messages and keep a plan current."""
