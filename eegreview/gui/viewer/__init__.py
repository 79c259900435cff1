"""The reader: pages of traces, their overlays, and the strip of the whole recording."""
