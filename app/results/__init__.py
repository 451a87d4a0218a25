"""Reading a job's result: whole, without its plan, or a table and a page at a time."""
