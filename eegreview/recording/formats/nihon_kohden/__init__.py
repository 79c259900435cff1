"""Nihon Kohden: samples (``.EEG``), electrodes (``.21E``), notes (``.LOG``, ``.sld``), patient (``.PNT``)."""
