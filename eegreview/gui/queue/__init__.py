"""The list of events, and what the clinician does to them."""
