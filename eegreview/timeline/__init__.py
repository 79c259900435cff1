"""The recording's time axis: spans, clock times in and out, and the reader's place on it."""
