"""The formats that MNE reads for us: one adapter, and what each format needs besides."""
