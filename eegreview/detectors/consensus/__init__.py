"""The default detector: the members that measurably help, with the screening overlays."""
