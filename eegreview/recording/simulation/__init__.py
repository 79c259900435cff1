"""Simulated EEG for the demo: sources in a spherical head, seen through 10-20 electrodes."""
