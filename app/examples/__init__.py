"""A filled-in instance of each kind."""
