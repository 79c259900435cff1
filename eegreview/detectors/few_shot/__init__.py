"""A detector learned from a few of one patient's seizures (Tong, Zhan and Chen 2024)."""
