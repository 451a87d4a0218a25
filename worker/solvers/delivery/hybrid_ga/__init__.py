"""Park and Hong's hybrid GA."""
