"""How a job reaches a runner, is held by it, and ends."""
