"""The default detector: ``rhythm`` with the screening overlays."""
