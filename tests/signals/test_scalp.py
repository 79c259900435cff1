import numpy as np
import pytest

from eegreview.errors import EegReviewError
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.montage import Headbox
from eegreview.signals.page.filters import Filters
from eegreview.signals.page.voltages import scalp_voltages
from eegreview.signals.scalp import position, spline_weights
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise


def test_odd_numbers_lie_on_the_left_and_the_nose_is_up():
    places = {"T7": (-1, 0), "C4": (0.5, 0), "Fpz": (0, 1), "Pz": (0, -0.5), "O1": (-0.309, -0.951)}
    for name, place in places.items():
        assert position(name) == pytest.approx(place, abs=1e-3)
    assert position("Sp1") is None


def test_splines_recover_a_smooth_field_between_the_electrodes():
    def field(names):
        x, y = np.array([position(name) for name in names]).T
        return np.sinc(np.hypot(x, y) / 2) * (30 * x - 20 * y) + 5

    wanted = ["FC1", "CP6", "AFz", "PO3", "Cz"]
    weights = spline_weights(ELECTRODES, np.array([position(name) for name in wanted]))
    assert weights @ field(ELECTRODES) == pytest.approx(field(wanted), abs=0.2)


def test_voltages_are_those_of_the_nearest_sample_against_the_average():
    signals = {name: np.full(4 * RATE_HZ, 500.0) for name in ELECTRODES}
    signals["F8"][300] -= 190
    recording = recording_of(signals)
    found = scalp_voltages(recording, Headbox(recording.channels), 299.6 / RATE_HZ, Filters(0, 0))
    assert found == pytest.approx(dict.fromkeys(ELECTRODES, 10) | {"F8": -180}, abs=0.01)


def test_a_bipolar_file_gets_no_map():
    recording = recording_of(scalp_noise(2, labels=map("-".join, LONGITUDINAL)))
    with pytest.raises(EegReviewError, match="common reference"):
        scalp_voltages(recording, Headbox(recording.channels), 1, Filters())
