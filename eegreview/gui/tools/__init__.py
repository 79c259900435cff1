"""Panels that follow the page: the spectrum and the voltage map."""
