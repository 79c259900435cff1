"""Finding waveforms like the selected one, and showing them in the gallery."""
