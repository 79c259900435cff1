"""Annotated recordings as examples, and splits by subject."""
