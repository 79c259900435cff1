"""The JSON card that makes a folder of weights a model."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from eegreview.atomic import write_text
from eegreview.detectors.curve import BALANCED, PRESETS, MeasuredCurve, ThresholdOrigin
from eegreview.errors import ModelError

CARD_NAME = "card.json"
CARD_VERSION = 1


@dataclass(frozen=True)
class ModelCard:
    detector: str
    threshold: float
    rate_hz: float
    montage: str = "longitudinal bipolar"
    settings: Mapping[str, Any] = field(default_factory=dict)
    data: Mapping[str, Any] = field(default_factory=dict)
    credit: tuple[str, ...] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    command: str = ""
    notes: tuple[str, ...] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file of weights, by its path in the folder."""
    threshold_origin: ThresholdOrigin | None = None
    curve: MeasuredCurve | None = None
    presets: Mapping[str, float] = field(default_factory=dict)
    """The threshold of each of ``PRESETS`` that the curve allows. Balanced is always ``threshold``."""

    @property
    def digest(self) -> str:
        """Changes whenever the model's scores would."""
        identity = json.dumps([self.detector, self.settings, self.files], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:20]

    def verify(self, folder: Path) -> None:
        for name, expected in self.files.items():
            try:
                found = _sha256(folder / name)
            except OSError as error:
                raise ModelError(folder, f"the model is damaged: {name}: {error.strerror}") from error
            if found != expected:
                raise ModelError(folder, f"the model is damaged: {name} differs from what its card records")


def read_card(folder: Path) -> ModelCard:
    try:
        stored = json.loads((folder / CARD_NAME).read_bytes())
        if stored["format_version"] > CARD_VERSION:
            raise ModelError(folder, "the model comes from a newer version of eegreview; update to use it")
        known = {entry.name: stored[entry.name] for entry in fields(ModelCard) if entry.name in stored}
        card = ModelCard(**known)
        if not (isinstance(card.detector, str) and 0 <= card.threshold <= 1):
            raise ValueError("no valid detector and threshold")
        presets = {name: float(card.presets[name]) for name in PRESETS if name in card.presets}
        if not all(0 <= threshold <= 1 for threshold in presets.values()):
            raise ValueError("a preset is no threshold")
        origin = stored.get("threshold_origin")
        return replace(
            card,
            threshold_origin=ThresholdOrigin(tuple(origin["sources"]), origin["hand_set"])
            if origin
            else None,
            curve=MeasuredCurve.parse(stored["curve"]) if stored.get("curve") else None,
            presets=presets | {BALANCED: card.threshold} if presets else {},
            credit=tuple(card.credit),
            notes=tuple(card.notes),
            files=dict(card.files),
            settings=dict(card.settings),
            data=dict(card.data),
            figures=dict(card.figures),
        )
    except (FileNotFoundError, NotADirectoryError) as error:
        raise ModelError(folder, f"this is no model folder: it has no {CARD_NAME}") from error
    except OSError as error:
        raise ModelError(folder, error) from error
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(folder, f"the model's {CARD_NAME} is damaged ({error})") from error


def write_card(folder: Path, card: ModelCard) -> ModelCard:
    """Write the card, with the checksum of every other file in the folder."""
    weights = sorted(path for path in folder.rglob("*") if path.is_file() and path != folder / CARD_NAME)
    card = replace(card, files={path.relative_to(folder).as_posix(): _sha256(path) for path in weights})
    stored = {"format_version": CARD_VERSION, **asdict(card)}
    write_text(folder / CARD_NAME, json.dumps(stored, indent=1, ensure_ascii=False) + "\n")
    return card


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
