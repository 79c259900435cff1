"""What the report says. ``gui/report`` draws it."""
