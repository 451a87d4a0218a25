"""Why a shop has no plan."""
