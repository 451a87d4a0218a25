"""Orders on identical machines with changeovers."""
