"""Signals for analysis: a recording cut into chunks for stages."""
