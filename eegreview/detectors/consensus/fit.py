"""Training ``consensus``: each member into a folder of its own."""

from collections.abc import Sequence
from pathlib import Path

from eegreview.detectors.card import ModelCard, write_card
from eegreview.detectors.contract import Example, FitOptions, Fitted
from eegreview.detectors.registry import fitter


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    (folder / "rhythm").mkdir()
    fitted = fitter("rhythm")(examples, folder / "rhythm", options)
    write_card(
        folder / "rhythm", ModelCard("rhythm", fitted.threshold, fitted.rate_hz, settings=fitted.settings)
    )
    return fitted
