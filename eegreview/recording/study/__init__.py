"""A study: many files of one patient as one recording."""
