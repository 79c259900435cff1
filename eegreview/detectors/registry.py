"""The detectors by name. Nothing heavy is imported until one is loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from eegreview.detectors.card import ModelCard, read_card
from eegreview.detectors.contract import Detector, Example, FitOptions, Fitted
from eegreview.errors import EegReviewError, ModelError
from eegreview.places import resource_dir

SUMMARIES = {
    "consensus": "The detectors that measurably help, joined",
    "rhythm": "Evolving rhythms, on any set of channels",
    "cascade": "Anomaly screening, artifact rejection and Riemannian potatoes",
    "tangent-space": "Covariances in the tangent space",
    "scale-mixture": "Heavy-tailed gamma activity",
    "mr-eegwavenet": "A multiresolution convolutional network",
    "few-shot": "Learned from this patient's accepted seizures",
}
NAMES = tuple(SUMMARIES)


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
        if name == "few-shot":
            raise EegReviewError("few-shot needs a patient's model: train one, then name its folder.")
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
