"""The methods that a job can ask for."""
