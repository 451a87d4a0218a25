"""A Lagrangian relaxation of the flow model: a proved bound at any size, and a guide to the gates worth opening."""
