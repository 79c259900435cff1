"""Joining files into a study from the window."""
