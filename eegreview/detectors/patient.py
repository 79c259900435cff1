"""What a detector that learns a patient needs. The window asks before learning starts."""

from eegreview.detectors.contract import Example
from eegreview.errors import EegReviewError

LEAST_SEIZURE_S = 5
LEAST_BACKGROUND_S = 30


class TooLittleError(EegReviewError):
    """There is not enough labelled EEG to learn from."""


class Presumed(Example):
    """An example whose background nobody has read: it only lies away from every candidate."""


def check_enough(seizure_s: float, background_s: float) -> None:
    lacking = [
        f"at least {least_s} s of {what} (there is {f'{held_s:.0f} s' if held_s else 'none'})"
        for what, held_s, least_s in (
            ("seizure", int(seizure_s), LEAST_SEIZURE_S),
            ("background away from seizures and undecided candidates", int(background_s), LEAST_BACKGROUND_S),
        )
        if held_s < least_s
    ]
    if lacking:
        raise TooLittleError(f"Learning this patient needs scalp EEG with {' and '.join(lacking)}.")
