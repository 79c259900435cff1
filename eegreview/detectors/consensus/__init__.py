"""The default detector: ``rhythm`` with an allowance for a raised background, and the screening overlays."""
