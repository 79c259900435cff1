"""Detection over folders and clusters, and the worklist that follows from it."""
