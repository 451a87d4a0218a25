"""The database: connections, shared table types, migration, workspaces and paging."""
