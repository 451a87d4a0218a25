"""The managers, which apply a partner's messages and keep its record."""
