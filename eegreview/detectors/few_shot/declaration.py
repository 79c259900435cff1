"""``few-shot`` learns one patient."""

from eegreview.detectors.declaration import Declaration

DECLARATION = Declaration(learns_patient=True)
