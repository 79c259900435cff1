"""Signals for display: a page of traces, read and filtered."""
