"""The ``rhythm`` detector: its stage of analysis, and its model folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import lightgbm
import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load as load_tensors
from safetensors.numpy import save as save_tensors
from scipy.special import expit

from eegreview.detectors.card import ModelCard
from eegreview.detectors.rhythm import features, network, scoring, summary
from eegreview.errors import AnalysisError, ModelError
from eegreview.jobs import Progress
from eegreview.signals.stream.chunk import Chunk
from eegreview.signals.stream.input import AnalysisInput
from eegreview.signals.stream.stage import Arrays
from eegreview.timeline.spans import runs_of

FORMAT = 2
"""The card's setting ``format``. A card without it is of format 1, which has no trees."""
MARGIN_S = features.REACH_S + scoring.REACH_S + network.STRIDE_S
_WEIGHTS = "networks.safetensors"
_TRAINING_ONLY = ("tree_sizes=", "split_gain=", "leaf_weight=", "leaf_count=", "internal_")
"""Lines of LightGBM's text that scoring does not need. They are half of its size."""
_LEAST_RATE_HZ = 60
_FULL_RATE_HZ = 80


@dataclass(frozen=True, eq=False)
class RhythmStage:
    key: str
    ensemble: scoring.Ensemble
    margin_s: int = MARGIN_S

    def prepare(self, eeg: AnalysisInput, progress: Progress) -> Arrays:
        return {}

    def score(self, chunk: Chunk, reference: Arrays) -> Arrays:
        rows, signal_uv, usable = features.read_signal(chunk, MARGIN_S)
        odds = np.full(usable.shape[1], np.nan, np.float32)
        evidence = np.full((len(features.MIRROR), len(odds)), np.nan, np.float32)
        # An outage of all channels is treated like a gap: the EEG on either side of it is mirrored.
        for start, stop in runs_of(usable.sum(axis=0) > 0):
            if stop <= MARGIN_S or start >= len(odds) - MARGIN_S:
                continue
            before_s, after_s = min(start, MARGIN_S), min(len(odds) - stop, MARGIN_S)
            # The steps lie on the recording's own even seconds, wherever the chunk begins.
            before_s += (chunk.start_s - MARGIN_S + start - before_s) % self.ensemble.hop_s
            pad_s = np.array([[0, 0], [before_s, after_s]])
            samples = signal_uv[:, start * features.RATE_HZ : stop * features.RATE_HZ]
            found = self._log_odds(
                np.pad(samples, pad_s * features.RATE_HZ, "reflect"),
                np.pad(usable[:, start:stop], pad_s, "symmetric"),
                rows,
            )
            kept = slice(before_s, before_s + stop - start)
            odds[start:stop], evidence[rows, start:stop] = (values[..., kept] for values in found)
        return {
            "rhythm_odds": odds[MARGIN_S:-MARGIN_S],
            "rhythm_evidence": expit(evidence.T[MARGIN_S:-MARGIN_S]).astype(np.float16),
        }

    def _log_odds(
        self, signal_uv: np.ndarray, usable: np.ndarray, rows: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """For each second, and for each row and second."""
        hop_s, seconds = self.ensemble.hop_s, np.arange(usable.shape[1])
        described = features.describe(signal_uv, rows, hop_s)
        features.without_lost_partners(described, usable[:, ::hop_s], rows)
        odds, evidence = self.ensemble.log_odds(described, usable[:, ::hop_s], rows)
        known = usable & usable[:, seconds // hop_s * hop_s]
        odds = np.interp(seconds, seconds[::hop_s], odds) - self.ensemble.doubt(signal_uv, usable)
        return odds, np.where(known, evidence[:, seconds // hop_s], np.nan)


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
        if (count := sum(row is not None for row in eeg.derivations)) < scoring.ENOUGH_ROWS:
            notices.append(f"rhythm has {count} of its 18 derivations and cannot see seizures elsewhere.")
        return notices

    def gate(self, eeg: AnalysisInput) -> str:
        return ""

    def combine(self, tracks: Arrays) -> Arrays:
        return {"probability": expit(tracks["rhythm_odds"]), "channel_evidence": tracks["rhythm_evidence"]}


def save(ensemble: scoring.Ensemble, folder: Path) -> None:
    networks = ensemble.networks
    stacked = {name: np.stack([weights[name] for weights in networks]) for name in networks[0]}
    (folder / _WEIGHTS).write_bytes(save_tensors(stacked))
    for number, trees in enumerate(ensemble.trees):
        lines = trees.model_to_string().splitlines(keepends=True)
        text = "".join(line for line in lines if not line.startswith(_TRAINING_ONLY))
        (folder / f"trees-{number}.txt").write_bytes(text.encode())


def load(folder: Path, card: ModelCard) -> Rhythm:
    version = card.settings.get("format", 1)
    if version > FORMAT:
        raise ModelError(folder, "the model comes from a newer version of eegreview; update to use it")
    try:
        networks = _load_networks(folder, version)
        texts = [folder / f"trees-{number}.txt" for number in range(len(networks) if version > 1 else 0)]
        trees = [lightgbm.Booster(model_str=path.read_bytes().decode()) for path in texts]
    except (SafetensorError, lightgbm.basic.LightGBMError) as error:
        raise ValueError(str(error)) from error
    if any(one.num_feature() != summary.WIDTH for one in trees):
        raise ValueError("its trees read other features than this version gives")
    ensemble = scoring.Ensemble(networks, trees) if trees else scoring.NetworksAlone(networks)
    return Rhythm((RhythmStage(f"rhythm-2-{card.digest}", ensemble),))


def _load_networks(folder: Path, version: int) -> list[scoring.Weights]:
    stacked = load_tensors((folder / _WEIGHTS).read_bytes())
    shapes = network.weight_shapes(version)
    count = len(stacked["region"])
    if not count or any(stacked[name].shape != (count, *shape) for name, shape in shapes.items()):
        raise ValueError("its weights have other shapes than the network")
    return [{name: stacked[name][number] for name in shapes} for number in range(count)]
