"""The patient's model that a review uses, and copies of it."""

import shutil
from pathlib import Path

from eegreview.detectors.card import CARD_NAME
from eegreview.detectors.few_shot.explanation import Explanation, explanation_of
from eegreview.detectors.registry import Model
from eegreview.errors import EegReviewError
from eegreview.review.choices import LEARNED, Choices
from eegreview.training.fitting import check_replaceable, staged


def explanation_in_use(choices: Choices) -> Explanation | None:
    """None without a patient's model, and for one that cannot be read: the analysis says why."""
    try:
        return explanation_of(choices.model(LEARNED)) if LEARNED in choices.running else None
    except EegReviewError:
        return None


def copy_model(model: Model, folder: Path) -> None:
    """``folder`` is new, empty or an earlier model, and ends up either whole or untouched."""
    check_replaceable(folder)
    model.card.verify(model.folder)
    with staged(folder) as staging:
        for name in (*model.card.files, CARD_NAME):
            shutil.copyfile(model.folder / name, staging / name)
