"""The planner agent, from the instance to plan to the report of a revision."""
