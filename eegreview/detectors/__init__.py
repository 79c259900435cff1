"""Seizure detectors, and the engine that runs them."""
