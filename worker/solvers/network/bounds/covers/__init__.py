"""The sites of a tier must have room, together, for all that passes them. A site is open in whole or not at all."""
