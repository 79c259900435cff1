"""The detectors by name. Nothing heavy is imported until one is loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from eegreview.detectors.card import ModelCard, read_card
from eegreview.detectors.contract import Detector, Example, FitOptions, Fitted
from eegreview.detectors.curve import BALANCED, PRESETS
from eegreview.detectors.declaration import Declaration, Gate
from eegreview.errors import EegReviewError, ModelError
from eegreview.places import resource_dir

SUMMARIES = {
    "consensus": "The default: rhythm, with anomaly and artifact overlays",
    "rhythm": "Evolving rhythms, on any set of channels",
    "cascade": "Anomaly screening, artifact rejection and Riemannian potatoes",
    "tangent-space": "Covariances in the tangent space",
    "scale-mixture": "Heavy-tailed gamma activity",
    "mr-eegwavenet": "A multiresolution convolutional network",
    "few-shot": "Learned from this patient's accepted seizures",
}
NAMES = tuple(SUMMARIES)


@cache
def declaration(name: str) -> Declaration:
    """A detector that declares nothing, or that this version lacks, has the defaults."""
    module = f"{package_of(name)}.declaration"
    return import_module(module).DECLARATION if name in NAMES and find_spec(module) else Declaration()


@cache
def declared_gates() -> tuple[Gate, ...]:
    return tuple(dict.fromkeys(gate for name in NAMES for gate in declaration(name).gates))


def learns_patient(name: str) -> bool:
    return declaration(name).learns_patient


def patient_learner() -> str:
    """The detector that learns a patient from their accepted seizures."""
    return next(filter(learns_patient, NAMES))


def shipped_folder(name: str) -> Path:
    return resource_dir() / "models" / name


def shipped_names() -> tuple[str, ...]:
    """The detectors that come with a model, the default first."""
    return tuple(name for name in NAMES if shipped_folder(name).is_dir())


def default_name() -> str:
    return next(iter(shipped_names()), NAMES[0])


@dataclass(frozen=True)
class Model:
    """A model folder whose card has been read."""

    folder: Path
    card: ModelCard

    @property
    def name(self) -> str:
        return self.card.detector

    def threshold(self, chosen: float | str | None = None) -> float:
        """The probability threshold for a number, for one of ``PRESETS``, or for None, the model's own."""
        if chosen is None or chosen == BALANCED:
            return self.card.threshold
        if not isinstance(chosen, str):
            return float(chosen)
        if chosen not in PRESETS:
            raise EegReviewError(f"There is no preset {chosen!r}. Choose from {', '.join(PRESETS)}.")
        if chosen not in self.card.presets:
            why = "no threshold reached it on test data" if self.card.curve else "it has no measured curve"
            raise ModelError(self.folder, f"the model has no preset {chosen}: {why}; give a threshold")
        return self.card.presets[chosen]

    def load(self) -> Detector:
        self.card.verify(self.folder)
        module = import_module(f"{package_of(self.name)}.model")
        try:
            return module.load(self.folder, self.card)
        except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
            raise ModelError(self.folder, f"the model is damaged ({error!r})") from error


def find_model(name: str | None = None, folder: Path | None = None) -> Model:
    """The model in ``folder``, or else the shipped one for ``name``, or else the default."""
    if name is not None and name not in NAMES:
        raise EegReviewError(f"There is no detector {name!r}. Choose from {', '.join(NAMES)}.")
    if folder is None:
        if name and learns_patient(name):
            raise EegReviewError(f"{name} needs a patient's model: train one, then name its folder.")
        folder = shipped_folder(name or default_name())
    card = read_card(folder)
    if card.detector not in NAMES:
        raise ModelError(folder, f"the model is for {card.detector!r}, which this version does not have")
    if name is not None and card.detector != name:
        raise ModelError(folder, f"the model is for {card.detector}, not {name}")
    return Model(folder, card)


def fitter(name: str) -> Callable[[Sequence[Example], Path, FitOptions], Fitted]:
    return import_module(f"{package_of(name)}.fit").fit


def package_of(name: str) -> str:
    return f"eegreview.detectors.{name.replace('-', '_')}"
