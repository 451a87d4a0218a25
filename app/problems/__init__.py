"""What each kind of problem means: its schema, and how a plan is judged. No web, no database."""
