"""The ``rhythm`` detector: the mean log-odds of a few networks, each trained without some subjects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load as load_tensors
from safetensors.numpy import save as save_tensors
from scipy.special import expit

from eegreview.detectors.card import ModelCard
from eegreview.detectors.rhythm import features, network
from eegreview.errors import AnalysisError
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays
from eegreview.timeline.spans import runs_of

MARGIN_S = features.REACH_S + network.REACH_S + 1
_WEIGHTS = "networks.safetensors"
_LEAST_RATE_HZ = 60
_FULL_RATE_HZ = 80
_FEW_ROWS = 10
_FEW_ROWS_DOUBT = 1.0
"""Log-odds. With little to go on a network falls back on training, where seizures are far too common."""

Networks = Sequence[Mapping[str, np.ndarray]]


@dataclass(frozen=True, eq=False)
class RhythmStage:
    key: str
    networks: Networks
    margin_s: int = MARGIN_S

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        usable, signal_uv = chunk.usable(MARGIN_S), features.read_signal(chunk, MARGIN_S)
        odds = np.full(usable.shape[1], np.nan, np.float32)
        evidence = np.full(usable.shape, np.nan, np.float32)
        # An outage of all channels is treated like a gap: the EEG on either side of it is mirrored.
        for start, stop in runs_of(usable.max(axis=0)):
            if stop <= MARGIN_S or start >= len(odds) - MARGIN_S:
                continue
            pad_s = np.array([[0, 0], [min(start, MARGIN_S), min(len(odds) - stop, MARGIN_S)]])
            samples = signal_uv[:, start * features.RATE_HZ : stop * features.RATE_HZ]
            found = self._log_odds(
                np.pad(samples, pad_s * features.RATE_HZ, "reflect"),
                np.pad(usable[:, start:stop], pad_s, "symmetric"),
            )
            kept = slice(pad_s[1, 0], pad_s[1, 0] + stop - start)
            odds[start:stop], evidence[:, start:stop] = (values[..., kept] for values in found)
        return {
            "rhythm_odds": odds[MARGIN_S:-MARGIN_S],
            "rhythm_evidence": expit(evidence.T[MARGIN_S:-MARGIN_S]).astype(np.float16),
        }

    def _log_odds(self, signal_uv: np.ndarray, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each second, and for each row and second."""
        described = features.describe(signal_uv)
        features.without_lost_partners(described, usable)
        present = usable[None, :, :, None].astype(np.float32)
        outputs = [network.forward(weights, described[None], present) for weights in self.networks]
        seizure, evidence = (np.mean([output[part][0] for output in outputs], axis=0) for part in (0, 1))
        # Odd and even seconds never meet in the network: this joins the two readings.
        seizure = np.convolve(seizure, np.array([0.25, 0.5, 0.25], np.float32), "same")
        seizure -= np.interp(usable.sum(axis=0), (2, _FEW_ROWS), (_FEW_ROWS_DOUBT, 0))
        return seizure, np.where(usable, evidence, np.nan)


@dataclass(frozen=True)
class Rhythm:
    stages: tuple[RhythmStage]

    def check(self, eeg: AnalysisInput) -> Sequence[str]:
        if eeg.rate_hz < _LEAST_RATE_HZ:
            cause = f"rhythm needs {_LEAST_RATE_HZ} Hz, and it is sampled at {eeg.rate_hz:g} Hz"
            raise AnalysisError(eeg.recording.path, cause)
        notices = []
        if eeg.rate_hz < _FULL_RATE_HZ:
            notices.append(f"rhythm sees only up to {eeg.rate_hz / 2:g} Hz of its 0.5-40 Hz band.")
        if (count := sum(row is not None for row in eeg.derivations)) < _FEW_ROWS:
            notices.append(f"rhythm has {count} of its 18 derivations and cannot see seizures elsewhere.")
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {"probability": expit(tracks["rhythm_odds"]), "channel_evidence": tracks["rhythm_evidence"]}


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
    return Rhythm((RhythmStage(f"rhythm-2-{card.digest}", networks),))
