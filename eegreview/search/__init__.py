"""The search for waveforms like a chosen one. It knows no spikes, only the example that it is given."""
