"""The PDF report: its pages, and the dialog that makes it."""
