"""Montages, filters, the chunked analysis stream and trends."""
