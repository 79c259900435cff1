"""Painting pages, lanes and trends, for the screen and for paper alike."""
