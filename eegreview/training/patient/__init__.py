"""Learning one patient's seizures, and measuring that."""
