"""Dialogs for montages and channels."""
