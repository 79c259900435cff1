"""From the forest's importances to source regions and characteristic waveforms (section VII-C)."""

import numpy as np

from eegreview.detectors.explanation import SHOWN_S, Explanation, Importance
from eegreview.detectors.few_shot.dictionary import ATOMS, RATE_HZ, Shape
from eegreview.detectors.few_shot.pursuit import SPAN, pursue
from eegreview.detectors.few_shot.regions import MEMBERS, REGIONS
from eegreview.detectors.few_shot.segments import FEATURES, LOG_OFFSET, cut_segments
from eegreview.detectors.few_shot.sources import SourceStage
from eegreview.detectors.few_shot.waveforms import ATOMS_A_SECOND, PIECE_S, SHAPES
from eegreview.signals.stream.stage import Arrays

_TOP = 5
_SHOWN = round(SHOWN_S * RATE_HZ)
_TYPICAL = 0.8
"""An example is taken at this rank by size: clear, but not the one artifact."""
_NAMES = {
    ("strength", Shape.SHARP): "Peak strength",
    ("strength", Shape.COMPLEX): "Peak-wave strength",
    ("frequency", Shape.SHARP): "Peak rate",
    ("frequency", Shape.COMPLEX): "Peak-wave rate",
    ("variance", None): "Component power",
    ("ratio", None): "Components' share of power",
}


def explain(
    importances: np.ndarray,
    stage: SourceStage,
    tracks: Arrays,
    labels: np.ndarray,
    seizure: np.ndarray,
    seizures: int,
) -> Explanation:
    """``seizure`` is band-passed EEG of the learned seizures, with a row for each of the stage's labels."""
    sizes = np.abs(stage.constraint).mean(axis=1)
    held = dict(zip(REGIONS, MEMBERS & (sizes > 0), strict=True))
    # A region with no derivation only repeats the whole head's mean, and must not be named as a source.
    importances = importances * [not region or held[region].any() for _, _, region in FEATURES]
    segments = cut_segments(tracks, adaptive=False)
    values = np.maximum(np.exp(segments.features) - LOG_OFFSET, LOG_OFFSET / 10)
    ictal, quiet = (np.median(values[segments.mean_of(labels == value) >= 0.5], axis=0) for value in (1, 0))
    top = [
        int(column) for column in np.argsort(-importances, kind="stable")[:_TOP] if importances[column] > 0
    ]
    chief: list[Importance] = []
    for column in top:
        kind, shape, region = FEATURES[column]
        by_size = [int(row) for row in np.argsort(-sizes) if sizes[row] and (not region or held[region][row])]
        shown = {importance.derivation for importance in chief}
        rows = [row for row in by_size if stage.labels[row] not in shown] or by_size
        row, start, stop, waveform = _example(seizure, rows, shape)
        first = int(np.clip((start + stop - _SHOWN) // 2, 0, seizure.shape[1] - _SHOWN))
        chief.append(
            Importance(
                _NAMES[kind, shape],
                region,
                float(importances[column] / importances[top].sum()),
                float(ictal[column] / quiet[column]),
                stage.labels[row],
                waveform,
                tuple(seizure[row, first : first + _SHOWN].astype(float).round(1).tolist()),
                (start - first, stop - first),
            )
        )
    sources = {
        label: float(size / sizes.max()) for label, size in zip(stage.labels, sizes, strict=True) if label
    }
    return Explanation(sources, tuple(chief), seizures, int((labels == 1).sum()), int((labels == 0).sum()))


def _example(seizure: np.ndarray, rows: list[int], shape: Shape | None) -> tuple[int, int, int, str]:
    """The row, the samples and the name of the waveform that carries most of ``shape`` in these rows."""
    length = min(PIECE_S * RATE_HZ, seizure.shape[1])
    count = seizure.shape[1] // length
    if shape is not None:
        pieces = np.pad(seizure[rows, : count * length].reshape(-1, length), ((0, 0), (0, SPAN - 1)))
        matches = pursue(pieces, ATOMS_A_SECOND * length // RATE_HZ)
        sizes = np.abs(matches.coefficient) * (SHAPES[matches.atom] == shape)
        if sizes.any():
            atom = int(np.bincount(matches.atom.ravel(), sizes.ravel()).argmax())
            uses = np.flatnonzero((matches.atom == atom) & (sizes > 0))
            piece, use = divmod(int(uses[_typical(sizes.ravel()[uses])]), sizes.shape[1])
            start = piece % count * length + int(matches.first_sample[piece, use])
            stop = min(start + len(ATOMS[atom].samples()), seizure.shape[1])
            return int(rows[piece // count]), start, stop, ATOMS[atom].name
    powers = seizure[rows[0], : seizure.shape[1] // _SHOWN * _SHOWN].reshape(-1, _SHOWN).var(axis=1)
    middle = _typical(powers) * _SHOWN + _SHOWN // 2
    return int(rows[0]), middle, middle, ""


def _typical(sizes: np.ndarray) -> int:
    return int(np.argsort(sizes)[int(_TYPICAL * len(sizes))])
