"""Live thresholds."""
