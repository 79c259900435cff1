"""A trained tangent-space detector."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load_file
from scipy.special import expit

from eegreview.detectors.card import ModelCard
from eegreview.detectors.cascade.screening import SHORTEST_REFERENCE_S, is_own_reference
from eegreview.detectors.gating import moving_mean
from eegreview.detectors.tangent_space import features
from eegreview.errors import AnalysisError
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays

WEIGHTS_FILE = "weights.safetensors"
_SMOOTHING_S = 5


def log_odds(vectors: np.ndarray, weights: Arrays) -> np.ndarray:
    """The perceptron, from (windows, 171) to (windows,): max(x W + b, 0) v + c of the ``selected`` x."""
    hidden = np.maximum(vectors[:, weights["selected"]] @ weights["hidden"] + weights["hidden_bias"], 0)
    return (hidden @ weights["output"] + weights["output_bias"])[:, 0]


@dataclass(frozen=True, eq=False)
class TangentStage:
    key: str
    tangent: features.TangentMap
    weights: Arrays
    recentre: bool
    margin_s: int = features.MARGIN_S

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {"mean": self.tangent.recording_mean(eeg, progress) if self.recentre else self.weights["mean"]}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        windows = features.read_covariances(chunk)
        odds = log_odds(self.tangent.vectors(windows, reference["mean"]), self.weights)
        # Each second lies between the middles of two windows, and takes from those that hold signal.
        times_s = np.arange(chunk.start_s, chunk.stop_s) + 0.5
        known = windows.usable.any(axis=1)
        sums, shares = (
            np.interp(times_s, features.window_middles_s(chunk), row) for row in (odds * known, known)
        )
        analysed = (shares > 0) & chunk.usable().any(axis=0)
        return {
            "tangent_odds": np.where(analysed, sums / np.maximum(shares, 1e-9), np.nan).astype(np.float32)
        }


@dataclass(frozen=True, eq=False)
class TangentSpace:
    stages: Sequence[TangentStage]

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        lowest_hz = 2 * features.BAND_HZ[1]
        if eeg.rate_hz < lowest_hz:
            cause = f"tangent-space needs at least {lowest_hz:g} samples a second, not {eeg.rate_hz:g}"
            raise AnalysisError(eeg.recording.path, cause)
        notices = []
        if not all(eeg.standard):
            notices.append(f"tangent-space has {sum(eeg.standard)} of its {len(eeg.standard)} derivations.")
        if self.stages[0].recentre and not is_own_reference(eeg):
            notices.append(
                f"The EEG is compared with its own mean. Under {SHORTEST_REFERENCE_S // 60} minutes, "
                "a long seizure can become that mean and be missed."
            )
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {"probability": expit(moving_mean(tracks["tangent_odds"], _SMOOTHING_S))}


def load(folder: Path, card: ModelCard, geometry: features.Geometry | None = None) -> TangentSpace:
    """As a member of an old ``consensus`` it is given ``riemann_numpy``, and pyriemann is not imported."""
    if geometry is None:
        from eegreview.detectors.common import riemann

        geometry = riemann
    try:
        weights = load_file(folder / WEIGHTS_FILE)
    except SafetensorError as error:
        raise ValueError(str(error)) from error
    tangent = features.TangentMap(float(card.settings["shrinkage"]), geometry)
    stage = TangentStage(f"tangent-space-1-{card.digest}", tangent, weights, bool(card.settings["recentre"]))
    return TangentSpace((stage,))
