"""Annotation formats in and out, EDF+ clips and the report's content."""
