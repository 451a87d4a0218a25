"""The search on factories: moves open, close and shift set-ups, and a warm linear program finds the quantities."""
