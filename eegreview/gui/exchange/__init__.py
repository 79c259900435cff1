"""Import, export and the comparison of two readers in the window."""
