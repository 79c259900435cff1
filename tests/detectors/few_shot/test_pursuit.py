import numpy as np
import pytest
from sklearn.linear_model import orthogonal_mp

from eegreview.detectors.few_shot.dictionary import ATOMS, Atom, Shape
from eegreview.detectors.few_shot.pursuit import SPAN, STEP, pursue

LENGTH = 512 + SPAN - 1


def placed(atom, first):
    column, samples = np.zeros(LENGTH), ATOMS[atom].samples()
    column[first : first + len(samples)] = samples
    return column


@pytest.fixture(scope="module")
def dictionary():
    keys = [(atom, first) for atom in range(len(ATOMS)) for first in range(0, 512, STEP)]
    return keys, np.array([placed(*key) for key in keys]).T


def found(signal, count):
    matches = pursue(signal[np.newaxis], count)
    keys = zip(matches.atom[0].tolist(), matches.first_sample[0].tolist(), strict=True)
    return {key: value for key, value in zip(keys, matches.coefficient[0], strict=True) if value}


def test_the_dictionary_is_that_of_table_1():
    assert [sum(atom.shape is shape for atom in ATOMS) for shape in Shape] == [20, 30, 7]
    for atom in ATOMS:
        samples = atom.samples()
        assert len(samples) <= SPAN
        assert (samples.sum(), samples @ samples) == pytest.approx((0, 1), abs=1e-9)
    sharp, both = Atom(Shape.SHARP, 8).samples(), Atom(Shape.COMPLEX, 8, 2).samples()
    assert (len(sharp), sharp.argmax()) == (32, 13)
    assert (len(both), both[:32].argmax(), both[32:].argmax()) == (160, 13, 64)


def test_planted_atoms_are_found_with_their_sizes():
    planted = {(3, 20): 300.0, (25, 100): -500.0, (44, 300): 400.0, (52, 440): 250.0}
    signal = sum(size * placed(*key) for key, size in planted.items())
    signal += 40 + np.random.default_rng(0).standard_normal(LENGTH)
    assert found(signal, 4) == pytest.approx(planted, abs=4)


@pytest.mark.parametrize("seed", range(4))
def test_it_chooses_what_a_plain_pursuit_chooses(dictionary, seed):
    keys, columns = dictionary
    rng = np.random.default_rng(seed)
    overlapping = columns[:, rng.choice(len(keys), 12)] @ rng.normal(0, 300, 12)
    signal = overlapping + rng.standard_normal(LENGTH).cumsum()
    plain = orthogonal_mp(columns, signal, n_nonzero_coefs=16)
    expected = {keys[index]: plain[index] for index in np.flatnonzero(plain)}
    assert found(signal, 16) == pytest.approx(expected, rel=1e-3, abs=0.01)


def test_it_stops_when_nothing_is_left():
    assert found(np.zeros(LENGTH), 8) == {}
    sizes = found(100 * placed(7, 40), 8)
    assert sizes.pop((7, 40)) == pytest.approx(100, abs=0.01)
    assert np.abs([0, *sizes.values()]).max() < 0.01
