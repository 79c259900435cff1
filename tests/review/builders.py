import numpy as np

from eegreview.detectors.cache import Cache
from eegreview.detectors.contract import Scores
from eegreview.detectors.registry import find_model
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording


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


def plant_scores(path, *plateaus, loose=(0, 0)):
    """Cache scores for the default detector, so that a test knows its candidates. Each plateau is start, stop
    and probability; ``loose`` is a span in which one electrode has poor contact."""
    recording, model = open_recording(path), find_model()
    seconds = round(recording.duration_s)
    probability, ones = np.full(seconds, 0.001, np.float32), np.ones(seconds, np.float16)
    for start, stop, value in plateaus:
        probability[start:stop] = value
    tracks = {f"screening_{name}": ones * 2 for name in ("bilateral", "amplitude", "electrode")}
    tracks |= {"screening_anomaly": ones * 0, "screening_share": ones * 0.1}
    tracks["screening_share"][slice(*loose)] = 0.9
    Cache(recording, ChannelSetup()).save_scores(model, Scores(model.name, probability, 0.5, tracks))


def spans(events):
    return [(event.onset_s, event.stop_s) for event in events]
