"""The `solve` command, from the files that it reads to the summary that it prints."""
