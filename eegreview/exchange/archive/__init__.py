"""Detection over many recordings: names, work, where it runs, and the ranked summary."""
