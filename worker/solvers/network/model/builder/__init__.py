"""Builds the flow model from an instance's tables. Every feature of an instance ends here."""
