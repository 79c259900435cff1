import numpy as np
import pytest
from scipy import signal

from eegreview.signals.montage import AS_RECORDED, Headbox
from eegreview.signals.page.filters import Filters
from eegreview.signals.spectrum import BANDS_HZ, trace_spectra, welch
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise, sine


def test_it_equals_scipy_s_welch():
    noise = scalp_noise(20)["C3"]
    hz, density = signal.welch(noise, RATE_HZ, nperseg=2 * RATE_HZ, nfft=8 * RATE_HZ)
    spectrum, windows = welch(noise, RATE_HZ)
    assert (spectrum.hz, spectrum.density, windows) == (pytest.approx(hz), pytest.approx(density), 19)


@pytest.mark.parametrize("span", [(3, 4), (0, 150), (45, 75)])
def test_a_sine_has_its_frequency_and_power_whatever_the_span_and_its_gaps(span):
    signals = {"O1": sine(10.5, 40, 150), "O2": np.full(150 * RATE_HZ, np.nan)}
    recording = recording_of(signals, segments=[(0, 50), (70, 150)])
    traces = Headbox(recording.channels).layout(AS_RECORDED).traces
    found, missing = trace_spectra(recording, traces, span, Filters(0, 0))
    assert found.peak_hz(0.5, 30) == 10.5
    assert found.power(*BANDS_HZ["alpha"]) == pytest.approx(40**2 / 2, rel=0.01)
    assert missing is None
