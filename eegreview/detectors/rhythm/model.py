"""The ``rhythm`` detector: the mean log-odds of a few networks, each trained without some subjects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load as load_tensors
from safetensors.numpy import save as save_tensors

from eegreview.detectors.card import ModelCard
from eegreview.detectors.rhythm import features, network
from eegreview.errors import AnalysisError
from eegreview.recording.model import Progress
from eegreview.signals.chunk import Chunk
from eegreview.signals.source import Source
from eegreview.signals.stage import Arrays

MARGIN_S = features.REACH_S + network.REACH_S
_WEIGHTS = "networks.safetensors"
_LEAST_RATE_HZ = 60
_FULL_RATE_HZ = 80
_FEW_ROWS = 10

Networks = Sequence[Mapping[str, np.ndarray]]


def log_odds(networks: Networks, signal_uv: np.ndarray, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each second, and for each second and row; NaN where unusable. ``MARGIN_S`` is cut from each end."""
    described = features.describe(signal_uv)
    features.without_lost_partners(described, usable)
    described[~usable] = 0
    present = usable[None, :, :, None].astype(np.float32)
    outputs = [network.forward(weights, described[None], present) for weights in networks]
    seizure, evidence = (np.mean([output[part][0] for output in outputs], axis=0) for part in (0, 1))
    seizure[~usable.any(axis=0)] = np.nan
    evidence[~usable] = np.nan
    return seizure[MARGIN_S:-MARGIN_S], evidence.T[MARGIN_S:-MARGIN_S]


def logistic(values: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(values / 2)


@dataclass(frozen=True, eq=False)
class RhythmStage:
    key: str
    networks: Networks
    margin_s: int = MARGIN_S

    def prepare(self, source: Source, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        seizure, evidence = log_odds(
            self.networks, features.read_signal(chunk, MARGIN_S), chunk.usable(MARGIN_S)
        )
        return {
            "rhythm_probability": logistic(seizure),
            "rhythm_evidence": logistic(evidence).astype(np.float16),
        }


@dataclass(frozen=True)
class Rhythm:
    stages: tuple[RhythmStage]

    def check(self, source: Source) -> Sequence[str]:
        if source.rate_hz < _LEAST_RATE_HZ:
            cause = f"rhythm needs {_LEAST_RATE_HZ} Hz, and it is sampled at {source.rate_hz:g} Hz"
            raise AnalysisError(source.recording.path, cause)
        notices = []
        if source.rate_hz < _FULL_RATE_HZ:
            notices.append(f"rhythm sees only up to {source.rate_hz / 2:g} Hz of its 0.5-40 Hz band.")
        if (count := sum(row is not None for row in source.derivations)) < _FEW_ROWS:
            notices.append(f"rhythm has {count} of its 18 derivations and cannot see seizures elsewhere.")
        return notices

    def gate(self, source: Source) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {"probability": tracks["rhythm_probability"], "channel_evidence": tracks["rhythm_evidence"]}


def save_networks(networks: Networks, folder: Path) -> None:
    stacked = {name: np.stack([weights[name] for weights in networks]) for name in networks[0]}
    (folder / _WEIGHTS).write_bytes(save_tensors(stacked))


def load(folder: Path, card: ModelCard) -> Rhythm:
    try:
        stacked = load_tensors((folder / _WEIGHTS).read_bytes())
    except SafetensorError as error:
        raise ValueError(str(error)) from error
    shapes = network.weight_shapes(features.COUNT)
    count = len(stacked["region"])
    if not count or any(stacked[name].shape != (count, *shape) for name, shape in shapes.items()):
        raise ValueError("its weights have other shapes than the network")
    networks = [{name: stacked[name][number] for name in shapes} for number in range(count)]
    return Rhythm((RhythmStage(f"rhythm-1-{card.digest}", networks),))
