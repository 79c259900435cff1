"""Video. Until one is shown, only ``menu`` and ``library`` are imported."""
