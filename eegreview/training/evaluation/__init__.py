"""Measuring a detector on subjects that it never saw."""
