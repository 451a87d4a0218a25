"""Demand that a closed period has put off."""
