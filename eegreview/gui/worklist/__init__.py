"""A folder of recordings as a list of work."""
