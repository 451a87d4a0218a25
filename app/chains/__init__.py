"""Chains: networks whose plans are kept current as partners report changes."""
