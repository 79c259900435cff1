"""What candidates look like, which are alike, and the order that learns from decisions."""
