"""What several detectors train or compute with."""
