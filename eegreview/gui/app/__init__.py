"""The main window and what wires its parts together."""
