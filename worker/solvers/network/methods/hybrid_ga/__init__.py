"""Method `hybrid_ga`, after Jo, Kim and Hwang (2013)."""
