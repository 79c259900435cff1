"""The first pass of training: the potatoes, and what is usual for each subject and for all of them."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from eegreview.detectors.cascade.artifact_labels import label_artifacts
from eegreview.detectors.cascade.features import (
    REFERENCE_SIGNALS,
    PotatoWindows,
    make_reference,
    read_windows,
)
from eegreview.detectors.cascade.potato import ARTIFACTS, Potato
from eegreview.detectors.common import riemann
from eegreview.detectors.common.covariance import Covariances
from eegreview.detectors.common.sampling import Piece
from eegreview.errors import EegReviewError
from eegreview.signals.stream.stage import Arrays

_MOST_OF_A_SUBJECT = 30
_FEWEST_BACKGROUND = 40
_MOST_OF_A_PIECE = 60


class GatheredWindows:
    """Half-second windows gathered from labelled pieces."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        self._artifacts: dict[str, dict[str, list[Covariances]]] = {n: defaultdict(list) for n in ARTIFACTS}
        self._seizures: list[Covariances] = []
        self._background: dict[tuple[str, str], list[PotatoWindows]] = defaultdict(list)
        for piece in pieces:
            self._add(piece)
        if not (self._seizures and self._background):
            raise EegReviewError(
                "Training the cascade takes both seizures and background, on scalp electrodes."
            )

    def _add(self, piece: Piece) -> None:
        windows, labels = read_windows(piece.chunk, overlapping=False), np.repeat(piece.labels, 2)
        if len(ictal := windows.covariances["seizure"][labels == 1].spread(_MOST_OF_A_PIECE)):
            self._seizures.append(ictal)
        calm = np.flatnonzero((labels == 0) & ~np.isnan(windows.amplitudes_uv[:, 0]))
        if len(calm):
            kept = PotatoWindows(
                {name: windows.covariances[name] for name in REFERENCE_SIGNALS}, windows.amplitudes_uv
            )
            self._background[group_of(piece)].append(kept[calm[:: -(-len(calm) // _MOST_OF_A_PIECE)]])
            for name, seen in label_artifacts(piece.chunk).items():
                if (chosen := seen & (labels == 0)).any():
                    self._artifacts[name][piece.example.subject].append(windows.covariances[name][chosen])

    def potatoes(self, seizure_count: int, seed: int) -> tuple[Arrays, list[str]]:
        """The artifact and the seizure potatoes, and a note for the card on what each was made from."""
        arrays = {"seizure_centres": _merge_seizures(self._seizures, seizure_count, seed)}
        notes = []
        for name, subjects in self._artifacts.items():
            parts = [Covariances.join(own).spread(_MOST_OF_A_SUBJECT) for own in subjects.values()]
            potato = Potato.fit(Covariances.join(parts)) if parts else Potato.empty(name)
            arrays |= potato.arrays(name)
            notes.append(
                f"The {name.replace('_', '-')} potato has {sum(map(len, parts))} model-labelled half seconds "
                f"of {len(parts)} subjects{': too few, so it is not used' * bool(np.isnan(potato.mean))}."
            )
        return arrays, notes

    def population(self, potatoes: Arrays) -> Arrays:
        """What is usual in the background of all subjects, each with an equal say."""
        joined = [PotatoWindows.join(parts) for parts in self._background.values()]
        spread = [own[np.linspace(0, len(own) - 1, _MOST_OF_A_SUBJECT).astype(int)] for own in joined]
        return make_reference(PotatoWindows.join(spread), potatoes)

    def subject(self, group: tuple[str, str], potatoes: Arrays) -> Arrays | None:
        """What is usual in one subject's background: the reference of clips too short to be their own."""
        parts = self._background.get(group, [])
        enough = sum(map(len, parts)) >= _FEWEST_BACKGROUND
        return make_reference(PotatoWindows.join(parts), potatoes) if enough else None


def group_of(piece: Piece) -> tuple[str, str]:
    return piece.example.dataset, piece.example.subject


def _merge_seizures(seizures: list[Covariances], count: int, seed: int) -> np.ndarray:
    """One centre a seizure would be too slow to score, so like seizures are merged, by k-means."""
    from sklearn.cluster import KMeans

    widths = np.array([seizure.usable.any(axis=0).sum() for seizure in seizures])
    seizures = [seizure for seizure, width in zip(seizures, widths, strict=True) if 2 * width > widths.max()]
    middle = Potato.fit(Covariances.join(seizures)).centre
    places = [riemann.tangent_vectors(one.matrices, one.usable, middle).mean(axis=0) for one in seizures]
    count = min(count, len(np.unique(places, axis=0)))
    clusters = KMeans(count, n_init=5, random_state=seed).fit_predict(np.array(places))
    members = [[seizures[index] for index in np.flatnonzero(clusters == cluster)] for cluster in range(count)]
    return np.array([Potato.fit(Covariances.join(group)).centre for group in members])
