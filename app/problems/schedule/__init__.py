"""Orders on machines, with changeovers."""
