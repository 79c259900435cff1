"""A trained network as a detector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch

from eegreview.detectors.card import ModelCard
from eegreview.detectors.common.networks import LEAST_DERIVATIONS, check_input, inference, load_weights
from eegreview.detectors.gating import moving_mean
from eegreview.detectors.mr_eegwavenet.gate import BAND_HZ, EcodStage, passes
from eegreview.detectors.mr_eegwavenet.networks import RATE_HZ, EegNet, EegWaveNet, MrEegWaveNet
from eegreview.jobs import Progress
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays, Stage

_LEAST_GATED_WINDOWS = 3
_SWEEP_S = 40
_CLIP_SD = 8.0


def build_network(settings: Mapping[str, Any]) -> torch.nn.Module:
    parts = [round(seconds * RATE_HZ) for seconds in settings["resolutions"]]
    channels, window = len(LONGITUDINAL), max(parts)
    if settings["network"] == "mr-eegwavenet":
        return MrEegWaveNet(channels, window, parts)
    return {"eegwavenet": EegWaveNet, "eegnet": EegNet}[settings["network"]](channels, window)


def read_signal(chunk: Chunk, margin_s: int) -> tuple[np.ndarray, np.ndarray]:
    """The band in µV as (samples, rows), zero where unusable, and which seconds have enough derivations."""
    usable = chunk.usable(margin_s)
    signal = chunk.band(*BAND_HZ, RATE_HZ, margin_s).reshape(*usable.shape, RATE_HZ) * usable[..., None]
    enough = usable.sum(axis=0)[margin_s : margin_s + chunk.seconds] >= LEAST_DERIVATIONS
    return np.ascontiguousarray(signal.reshape(len(usable), -1).T), enough


def standardise(signal_uv: torch.Tensor, scale_uv: float) -> torch.Tensor:
    return (signal_uv / scale_uv).clamp_(-_CLIP_SD, _CLIP_SD)


def predict(network: torch.nn.Module, signal_uv: np.ndarray, margin_s: int, scale_uv: float) -> np.ndarray:
    """For each second inside the margins, the seizure probability of the window centred on it."""
    seconds = len(signal_uv) // RATE_HZ - 2 * margin_s
    first = margin_s * RATE_HZ + (RATE_HZ - network.window) // 2
    found = []
    with inference():
        for start_s in range(0, seconds, _SWEEP_S):
            length = (min(_SWEEP_S, seconds - start_s) - 1) * RATE_HZ + network.window
            part = torch.from_numpy(signal_uv[first + start_s * RATE_HZ :][:length]).float()
            found.append(network(standardise(part, scale_uv)[None])[0, :, 1].exp().numpy())
    return np.concatenate(found)


@dataclass(frozen=True, eq=False)
class NetworkStage:
    key: str
    network: torch.nn.Module
    scale_uv: float

    @property
    def margin_s(self) -> int:
        return self.network.window // RATE_HZ // 2

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        signal_uv, enough = read_signal(chunk, self.margin_s)
        probability = predict(self.network, signal_uv, self.margin_s, self.scale_uv)
        return {"network_probability": np.where(enough, probability, np.float32("nan"))}


@dataclass(frozen=True, eq=False)
class NetworkDetector:
    stages: Sequence[Stage]
    window_s: int
    smoothing_s: int

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        return check_input("mr-eegwavenet", eeg, BAND_HZ)

    def gate(self, eeg: AnalysisInput) -> str:
        return "ecod" if eeg.seconds >= _LEAST_GATED_WINDOWS * self.window_s else ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {
            "probability": moving_mean(tracks["network_probability"], self.smoothing_s),
            "ecod_gate": passes(tracks["ecod_score"]),
        }


def load(folder: Path, card: ModelCard) -> NetworkDetector:
    network = load_weights(build_network(card.settings), folder)
    window_s = network.window // RATE_HZ
    stage = NetworkStage(f"network-1-{card.digest}", network, float(card.settings["scale_uv"]))
    return NetworkDetector((stage, EcodStage(window_s)), window_s, int(card.settings["smoothing_s"]))
