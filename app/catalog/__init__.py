"""What the service offers: its methods, and an example of each kind of problem."""
