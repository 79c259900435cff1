"""Earlier scores that stand in while a recording is analysed again, so that the queue does not empty."""

from dataclasses import replace

import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.recording.model import ChannelSetup
from eegreview.timeline.spans import Span, clipped, runs_of, second_mask, union


def outdated_by(scores: Scores, before: ChannelSetup, after: ChannelSetup) -> Scores:
    """``scores``, saying where other bad channels have outdated them."""
    whole: Span = 0.0, len(scores.probability)
    changed = [(span.start_s, span.stop_s) for span in {*before.bad_spans} ^ {*after.bad_spans}]
    spans = clipped(changed, *whole) if before.bad == after.bad else (whole,)
    return replace(scores, complete=False, outdated=union([*scores.outdated, *spans]))


def filled_from(scores: Scores, earlier: Scores | None) -> Scores:
    """Unfinished ``scores``, with the ``earlier`` ones wherever they have none yet."""
    if scores.complete or earlier is None:
        return scores
    count = min(len(scores.probability), len(earlier.probability))
    lacking = np.isnan(scores.probability[:count]) & ~np.isnan(earlier.probability[:count])

    def filled(values: np.ndarray, old: np.ndarray | None) -> np.ndarray:
        if old is not None and old.shape[1:] == values.shape[1:]:
            values = values.copy()
            values[:count][lacking] = old[:count][lacking]
        return values

    return replace(
        scores,
        probability=filled(scores.probability, earlier.probability),
        tracks={name: filled(values, earlier.tracks.get(name)) for name, values in scores.tracks.items()},
        outdated=tuple(runs_of(lacking & second_mask(earlier.outdated, count))),
    )
