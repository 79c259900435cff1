"""Training ``consensus``: each member into a folder of its own, then one threshold for the two together."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from eegreview.detectors.card import ModelCard, write_card
from eegreview.detectors.common.options import parse_options
from eegreview.detectors.common.sampling import subject_folds
from eegreview.detectors.consensus.model import LEADER, PARTNER, Consensus
from eegreview.detectors.contract import Detector, Example, FitOptions, Fitted
from eegreview.detectors.registry import Model, fitter
from eegreview.detectors.rhythm.fit import RhythmOptions, fit_with_strangers, part_of
from eegreview.detectors.rhythm.threshold import choose_threshold
from eegreview.errors import EegReviewError

_PARTNER_FOLDS = 2


def fit(examples: Sequence[Example], folder: Path, options: FitOptions) -> Fitted:
    """The options are those of ``rhythm``. With the same seed, each member is what it would be alone."""
    marked = parse_options(RhythmOptions(), options.settings).marked
    (folder / LEADER).mkdir()
    leading = replace(options, progress=part_of(options.progress, 0, 0.8))
    fitted, leaders = fit_with_strangers(examples, folder / LEADER, leading)
    _add_card(LEADER, folder / LEADER, fitted)
    _train_partner(examples, folder, FitOptions(options.seed, progress=part_of(options.progress, 0.8, 0.88)))

    strangers: dict[str, Detector] = {}
    fold_of = subject_folds(examples, _PARTNER_FOLDS, options.seed)
    for fold in range(_PARTNER_FOLDS if leaders else 0):
        others = [example for example in examples if fold_of[example.subject] != fold]
        progress = part_of(part_of(options.progress, 0.88, 0.96), fold, fold + 1, _PARTNER_FOLDS)
        # A half that lacks seizures or background trains nothing, and the other half goes unscored.
        with TemporaryDirectory(prefix="eegreview-") as scratch, suppress(EegReviewError):
            partner = _train_partner(others, Path(scratch), FitOptions(options.seed, progress=progress))
            strangers |= {
                name: Consensus(one, partner) for name, one in leaders.items() if fold_of[name] == fold
            }
    threshold, how = choose_threshold(examples, strangers, marked, part_of(options.progress, 0.96, 1))
    return Fitted(threshold, fitted.rate_hz, notes=(how, *fitted.notes[1:]))


def _train_partner(examples: Sequence[Example], parent: Path, options: FitOptions) -> Detector:
    (parent / PARTNER).mkdir()
    return _add_card(PARTNER, parent / PARTNER, fitter(PARTNER)(examples, parent / PARTNER, options)).load()


def _add_card(name: str, folder: Path, fitted: Fitted) -> Model:
    card = ModelCard(name, fitted.threshold, fitted.rate_hz, settings=fitted.settings, notes=fitted.notes)
    return Model(folder, write_card(folder, card))
