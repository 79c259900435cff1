"""Recordings: channels, the time axis and one reader a format."""
