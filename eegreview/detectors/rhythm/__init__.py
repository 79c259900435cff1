"""Evolving rhythms, found by one small network that all derivations share."""
