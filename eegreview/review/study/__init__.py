"""A study's review: its anchored times, and what comes along from its files."""
