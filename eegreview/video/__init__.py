"""A recording's videos: finding them, placing them in time, and reading frames and sound."""
