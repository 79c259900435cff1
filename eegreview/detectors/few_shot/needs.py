"""What learning needs, and its options. The window asks before it starts, so nothing heavy is imported."""

from dataclasses import dataclass, field

from eegreview.detectors.contract import Example
from eegreview.errors import EegReviewError

LEAST_SEIZURE_S = 5
LEAST_BACKGROUND_S = 30
COMPONENTS = 5


@dataclass(frozen=True)
class FewShotOptions:
    blend: float = field(default=0.5, metadata={"range": (0, 0.9)})
    """The weight of ``consensus`` in the probability. 0 is the paper's detector alone."""
    segments: str = field(default="adaptive", metadata={"choices": ("adaptive", "fixed")})
    components: int = field(default=COMPONENTS, metadata={"range": (1, 9)})
    variance: str = field(default="channels", metadata={"choices": ("channels", "average")})
    trees: int = field(default=500, metadata={"range": (10, 5000)})
    splits: str = field(default="random", metadata={"choices": ("random", "best")})
    threshold: str = field(default="quiet", metadata={"choices": ("quiet", "paper")})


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
