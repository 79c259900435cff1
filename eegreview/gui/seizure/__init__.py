"""Seeing a seizure whole: its course in each derivation, and a page pinned beside another."""
