"""The paper's problem: identical machines, on which only the sequence matters and no clock."""
