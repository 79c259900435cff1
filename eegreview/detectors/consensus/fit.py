"""Training ``consensus``: ``rhythm``, into a folder of its own. The overlays need no training."""

from collections.abc import Sequence
from pathlib import Path

from eegreview.detectors.card import ModelCard, write_card
from eegreview.detectors.consensus.model import LEADER
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.rhythm.fit import fit as fit_rhythm


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    """The options are those of ``rhythm``, and with the same seed so are the weights."""
    (folder / LEADER).mkdir()
    fitted = fit_rhythm(examples, folder / LEADER, options)
    write_card(folder / LEADER, ModelCard(LEADER, fitted.threshold, fitted.rate_hz, settings=fitted.settings))
    return fitted
