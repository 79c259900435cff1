import numpy as np

from eegreview.detectors.contract import Scores
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording


def recording_at(path, seconds=600, seed=0):
    """Two channels whose first samples do not depend on the length, as in a file that grows."""
    path.touch()
    samples = np.random.default_rng(seed).normal(size=(seconds * 10, 2)).T
    return ArrayRecording(samples, [make_channel(name, 10) for name in ("C3", "C4")], path=path)


def scores_with(*plateaus, seconds=600, detector="rhythm"):
    """Each plateau is start, stop and probability."""
    probability = np.full(seconds, 0.005, np.float32)
    for start, stop, value in plateaus:
        probability[start:stop] = value
    return Scores(detector, probability, 0.5)


def spans(events):
    return [(event.onset_s, event.stop_s) for event in events]
