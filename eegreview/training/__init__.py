"""Datasets, splits by subject, metrics and model cards."""
