import numpy as np
import pytest
import torch

from eegreview.detectors.rhythm import features, network, summary
from eegreview.detectors.rhythm.features import MIRROR, RATE_HZ, describe
from eegreview.detectors.rhythm.learning import initial_weights, torch_forward
from eegreview.signals.derivation import LONGITUDINAL

SECONDS = 12
TIMES_S = np.arange(SECONDS * RATE_HZ) / RATE_HZ
PEAK, PERIODICITY = 23, slice(25, 31)
LIKE_FRONT, LIKE_BEHIND, SINKS = 61, 62, 79
ROWS = np.arange(18)


@pytest.fixture
def signal_uv():
    return np.random.default_rng(0).normal(0, 20, (18, len(TIMES_S))).astype(np.float32)


def test_twins_lie_over_the_other_hemisphere():
    def across(name):
        return name[:-1] + str(int(name[-1]) + (1 if int(name[-1]) % 2 else -1)) if name[-1] != "z" else name

    assert [LONGITUDINAL[row] for row in MIRROR] == [tuple(map(across, pair)) for pair in LONGITUDINAL]


def test_gain_and_polarity_move_only_the_amplitude(signal_uv):
    change = describe(-3 * signal_uv, ROWS) - describe(signal_uv, ROWS)
    assert change.shape == (18, SECONDS, features.COUNT)
    np.testing.assert_allclose(change[..., 0], np.log(3), atol=1e-3)
    np.testing.assert_allclose(change[..., 1:], 0, atol=1e-2)


@pytest.mark.parametrize("hz", [2.5, 6, 15])
def test_a_rhythm_shows_its_frequency_and_periodicity(signal_uv, hz):
    signal_uv[3] += 100 * np.sin(2 * np.pi * hz * TIMES_S)
    described = describe(signal_uv, ROWS)[:, 6]
    assert 5 * np.exp(described[3, PEAK]) == pytest.approx(hz, rel=0.05)
    assert described[3, PERIODICITY].max() > 1.7 > 2 * described[10, PERIODICITY].max()


def test_a_fault_of_one_electrode_shows_as_opposed_neighbours(signal_uv):
    fault_uv = 20 * signal_uv[17]
    signal_uv[1] -= fault_uv
    signal_uv[2] += fault_uv
    described = describe(signal_uv, ROWS)
    assert (described[1, :, LIKE_BEHIND] < -0.95).all() and (described[2, :, LIKE_FRONT] < -0.95).all()
    usable = np.ones((18, SECONDS), bool)
    usable[2] = False
    features.without_lost_partners(described, usable, ROWS)
    assert not described[1, :, LIKE_BEHIND].any()


@pytest.mark.parametrize("size_uv", [0, 1e-6, 1e7])
def test_flat_and_huge_signals_stay_finite(signal_uv, size_uv):
    assert np.isfinite(describe(signal_uv * np.float32(size_uv), ROWS)).all()


@pytest.fixture
def inputs():
    rng = np.random.default_rng(1)
    weights = {
        name: values + rng.normal(0, 0.02, values.shape).astype(np.float32)
        for name, values in initial_weights(rng).items()
    }
    usable = (rng.random((1, 18, 1, 1)) < 0.7).repeat(90, axis=2).astype(np.float32)
    return weights, rng.standard_normal((1, 18, 90, features.COUNT), np.float32), usable


def test_numpy_on_every_second_equals_torch_on_every_other(inputs):
    weights, described, usable = inputs
    trained = torch_forward(
        {name: torch.from_numpy(values) for name, values in weights.items()},
        *(torch.from_numpy(values[:, :, :: network.STRIDE_S]) for values in (described, usable)),
        ROWS,
    )
    for ours, theirs in zip(network.forward(*inputs, ROWS), trained, strict=True):
        np.testing.assert_allclose(ours[..., :: network.STRIDE_S], theirs.numpy(), atol=1e-4)


def test_left_and_right_are_alike_and_unusable_rows_count_for_nothing(inputs):
    weights, described, usable = inputs
    seizure, evidence, _ = network.forward(*inputs, ROWS)
    swapped = network.forward(weights, (described + 50 * (1 - usable))[:, MIRROR], usable[:, MIRROR], ROWS)
    np.testing.assert_allclose(swapped[0], seizure, atol=1e-4)
    np.testing.assert_allclose(swapped[1], evidence[:, MIRROR], atol=1e-4)


def test_a_rhythm_that_slows_is_told_from_a_steady_one_and_from_one_that_quickens(signal_uv):
    for row, (first_hz, last_hz) in enumerate([(20, 14), (17, 17), (14, 20)]):
        cycles = np.cumsum(np.geomspace(first_hz, last_hz, len(TIMES_S))) / RATE_HZ
        signal_uv[row] += 30 * np.sin(2 * np.pi * cycles) + 200 * np.sin(2 * np.pi * TIMES_S)
    slows, steady, quickens = describe(signal_uv, ROWS)[:3, 6, SINKS]
    assert slows > 0.3 and abs(steady) < 0.1 and quickens < -0.3


def test_every_other_second_and_a_few_rows_give_the_same_features(signal_uv):
    rows = np.array([1, 2, 9])
    whole = describe(signal_uv, ROWS)
    features.without_lost_partners(whole, np.isin(ROWS, rows)[:, None].repeat(SECONDS, axis=1), ROWS)
    np.testing.assert_allclose(describe(signal_uv[rows], rows, 2)[:, :4], whole[rows, :8:2], atol=1e-3)


def test_rows_that_are_left_out_count_as_unusable_ones(inputs):
    weights, described, usable = inputs
    rows = np.flatnonzero(usable[0, :, 0, 0])
    np.testing.assert_allclose(
        network.forward(weights, described[:, rows], usable[:, rows], rows)[0],
        network.forward(*inputs, ROWS)[0],
        atol=1e-4,
    )
    kept, everything = usable[0, :, :, 0] > 0, slice(None)
    np.testing.assert_allclose(
        summary.summarise(described[0, rows], kept[rows], rows, everything),
        summary.summarise(described[0], kept, ROWS, everything),
        atol=1e-4,
    )


def test_gain_moves_only_the_amplitudes_of_a_summary(inputs):
    described, usable = inputs[1][0], inputs[2][0, :, :, 0] > 0
    before = summary.summarise(described, usable, ROWS, slice(None))
    described[..., 0] += 0.7
    change = summary.summarise(described, usable, ROWS, slice(None)) - before
    expected = 0.7 * np.isin(np.arange(summary.WIDTH), summary.AMPLITUDES)
    np.testing.assert_allclose(change, np.broadcast_to(expected, change.shape), atol=1e-3)
