"""What happens in a training episode: each function stages one kind of seizure or background."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from eegreview.detectors.rhythm import discharges
from eegreview.detectors.rhythm.features import RATE_HZ
from eegreview.detectors.rhythm.mimics import eyes, muscle_noise
from eegreview.detectors.rhythm.shapes import BIPOLAR, between, faulty_field, field_at, noise, scatter
from eegreview.detectors.rhythm.shelves import LabelRun, Shelves
from eegreview.detectors.rhythm.takes import Take, cut, envelope
from eegreview.detectors.rhythm.training_data import FEW_ROWS

_PATIENT_SHARE = 0.28
"""Of the background. Without patients' own, a model would learn the hospital in place of the seizure."""


def around(rng: Generator, run: LabelRun, seconds: int, middle: int | None = None) -> Take:
    """The EEG around a second of a run, or around a random one."""
    if middle is None:
        inset = min(seconds, run.stop - run.start - 1) // 3
        middle = int(rng.integers(run.start + inset, run.stop - inset))
    return cut(run.stretch, middle - seconds // 2, seconds, (run.start, run.stop))


def any_head(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    shelf = shelves.patients if rng.random() < _PATIENT_SHARE else shelves.others
    return around(rng, shelf.draw(rng), seconds)


def background(rng: Generator, shelves: Shelves, seconds: int, few: bool = False) -> Take:
    """Some of it is spliced, as seizures are, so that a splice tells nothing."""
    shelf = shelves.patients if rng.random() < _PATIENT_SHARE else shelves.others
    shelf = shelves.few if few and shelves.few else shelf
    run = shelf.draw(rng)
    take = around(rng, run, seconds)
    for before in (True, False):
        if rng.random() < 0.25:
            other = around(rng, shelf.draw(rng, run.stretch.subject if rng.random() < 0.7 else None), seconds)
            other.signal_uv *= between(rng, 0.6, 1.6)
            take.splice(other, int(rng.integers(seconds)), before)
    return take


def single_on_head(
    rng: Generator, shelves: Shelves, seconds: int, run: LabelRun | None = None, middle: int | None = None
) -> Take:
    """A single derivation's real sleep or artifact: all over a head, in one region, or as a fault."""
    run = run or (shelves.few or shelves.others).draw(rng)
    own = around(rng, run, seconds, middle)
    row, how = rng.choice(own.rows), rng.random()
    if how < 0.45:
        others = [None if middle is None else middle + int(step) for step in rng.integers(-20, 20, 2)]
        moments = [own, *(around(rng, run, seconds, other) for other in others)]
        sources = [np.roll(one.signal_uv[row], rng.integers(4 * RATE_HZ)) for one in moments * 3]
        own.signal_uv = scatter(rng, np.array([source * between(rng, 0.8, 1.7) for source in sources]))
        own.usable[:] = own.usable[row]
        return own
    field = faulty_field(rng)
    if how < 0.75:
        (x, y), width = rng.uniform(-0.9, 0.9, 2), rng.uniform(0.5, 1)
        field = BIPOLAR @ (field_at(rng, x, y, width) + int(rng.integers(2)) * field_at(rng, -x, y, width))
    take = any_head(rng, shelves, seconds)
    take.signal_uv *= min(1, own.size_uv / take.size_uv)
    take.signal_uv += field / np.abs(field).max() * between(rng, 1, 3) * own.signal_uv[row]
    return take


def seizure(rng: Generator, shelves: Shelves, seconds: int, few: bool = False) -> Take:
    """Past the ends of its clip it is mirrored, or spliced to the patient's background."""
    stretch, start, stop = (shelves.few_seizures if few and shelves.few_seizures else shelves.seizures).draw(
        rng
    )
    first = int(rng.integers(start - 8, stop + 8)) - seconds // 2
    take = cut(stretch, first, seconds, (0, stretch.seconds))
    shelf = shelves.few if stretch.has_few_rows else shelves.patients
    if shelf.holds(stretch.subject) and rng.random() < 0.65:
        for edge, before in ((-first, True), (stretch.seconds - first, False)):
            if 0 < edge < seconds:
                take.splice(around(rng, shelf.draw(rng, stretch.subject), seconds), edge, before)
    return take


def transplant(rng: Generator, shelves: Shelves, seconds: int, ictal: bool = True) -> Take:
    """A patient's seizure, or as a control their background, amid another person's EEG and at its scale."""
    stretch, start, stop = (shelves.seizures if ictal else shelves.patients).draw(rng)
    if not ictal:
        stop = min(stop, start + round(between(rng, 10, 80)))
    first = int(rng.integers(start - 4, stop + 4)) - seconds // 2
    guest = cut(stretch, first, seconds, (start, stop))
    host = around(rng, shelves.others.draw(rng), seconds)
    if (host.usable & guest.usable).any(axis=1).sum() < 12:  # fewer may not show the seizure
        return guest
    start, stop = start - first, stop - first
    gate = envelope(seconds, (start - 0.5, start + 0.5, stop - 0.5, stop + 0.5), (0, 1, 1, 0))
    guest.signal_uv *= gate * (between(rng, 1.2, 3) * host.size_uv / guest.size_uv)
    host.signal_uv = host.signal_uv * (1 - gate * rng.uniform(0.2, 0.7)) + guest.signal_uv
    host.usable &= guest.usable
    host.labels[max(0, start) : max(0, stop)] = ictal
    return host


def drawn_seizure(rng: Generator, shelves: Shelves, seconds: int, few: bool = False) -> Take:
    """A synthetic discharge on real background, often with attenuation before and after, and with muscle."""
    take = background(rng, shelves, seconds, few)
    fast, size_uv = rng.random() < 0.4, take.size_uv
    length = round(between(rng, 12 if fast else 9, seconds - 4))
    start = int(rng.integers(seconds - length))
    stop = start + length
    take.labels[start:stop] = 1
    silent = int(rng.integers(min(4, length // 5) + 1)) if fast else 0
    wave = (discharges.fast_onset if fast else discharges.discharge)(rng, (length - silent) * RATE_HZ)
    during = rng.uniform(0.3, 0.7) if rng.random() < (0.8 if fast else 0.3) else 1
    after = rng.uniform(0.3, 0.8) if rng.random() < 0.5 else 1
    corners_s = (start - 0.5, start + 0.5, stop - 1, stop, stop + between(rng, 3, 30))
    take.signal_uv *= envelope(seconds, corners_s, (1, during, rng.uniform(during, 1.2), after, 1))
    size = between(rng, 1.5 if fast else 2, 8) * size_uv * during**0.5
    take.signal_uv[:, (start + silent) * RATE_HZ : stop * RATE_HZ] += _onto(take, wave) * size
    if rng.random() < (0.6 if fast else 0.3):
        _add_muscle(rng, take, start, stop, size_uv)
    return take


def drawn_status(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    """A synthetic discharge from end to end, so that a seizure needs no onset in view."""
    take = background(rng, shelves, seconds)
    wave = _onto(take, discharges.sustained(rng, seconds * RATE_HZ))
    take.signal_uv += wave * (between(rng, 3, 10) * take.size_uv)
    take.labels[:] = 1
    return take


def steady_rhythm(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    take = background(rng, shelves, seconds)
    rhythm = _onto(take, discharges.steady_rhythm(rng, seconds * RATE_HZ))
    take.signal_uv += rhythm * (between(rng, 1.2, 4.5) * take.size_uv)
    return take


def drowsiness(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    take = background(rng, shelves, seconds)
    rhythm = _onto(take, discharges.hypersynchrony(rng, seconds * RATE_HZ))
    take.signal_uv += rhythm * (between(rng, 2, 8) * take.size_uv)
    return take


def blinking(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    """Runs of blinks, mostly on a patient's background: some labelled seizures show little else."""
    take = around(rng, (shelves.patients if rng.random() < 0.6 else shelves.others).draw(rng), seconds)
    blinks = eyes(rng, seconds * RATE_HZ, longest_period_s=1.5)
    blinks -= uniform_filter1d(blinks, RATE_HZ * 3 // 2)
    take.signal_uv *= between(rng, 0.3, 1)
    take.signal_uv += blinks * (between(rng, 3, 20) * take.size_uv / max(1, blinks.std(axis=1).max()))
    return take


def fieldless_rhythm(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    take = background(rng, shelves, seconds)
    start, stop = _spell(rng, seconds)
    rhythm = discharges.fieldless_rhythm(rng, (stop - start) * RATE_HZ)
    take.signal_uv[:, start * RATE_HZ : stop * RATE_HZ] += rhythm * (between(rng, 2, 12) * take.size_uv)
    return take


def arousal(rng: Generator, shelves: Shelves, seconds: int) -> Take:
    """Attenuation and muscle, as in ``drawn_seizure``, with no discharge."""
    take = background(rng, shelves, seconds)
    (start, stop), size_uv, low = _spell(rng, seconds), take.size_uv, rng.uniform(0.3, 0.9)
    take.signal_uv *= envelope(seconds, (start - 0.5, start + 0.5, stop, stop + 5), (1, low, low, 1))
    _add_muscle(rng, take, start, stop, size_uv)
    return take


def _spell(rng: Generator, seconds: int) -> tuple[int, int]:
    length = round(between(rng, 10, seconds))
    start = int(rng.integers(seconds - length + 1))
    return start, start + length


def _add_muscle(rng: Generator, take: Take, start: int, stop: int, size_uv: float) -> None:
    begins = start + rng.uniform(0, 0.4) * (stop - start)
    corners_s = (begins, begins + rng.uniform(0.5, 3), stop - 1, stop + between(rng, 0.5, 8))
    gate = envelope(len(take.labels), corners_s, (0, 1, rng.uniform(0.4, 1.3), 0))
    gate *= np.exp(0.25 * noise(rng, 1, len(gate), 0.05, 1)[0]) * (between(rng, 1, 8) * size_uv)
    take.signal_uv += BIPOLAR @ muscle_noise(rng, len(gate), rng.uniform(-0.3, 0.8)) * gate


def _onto(take: Take, pattern: np.ndarray) -> np.ndarray:
    """The pattern scaled to the rows that the take has. If those are few, it is moved to them."""
    if len(held := take.rows) <= FEW_ROWS:
        pattern[held] = pattern[np.argsort(-pattern.std(axis=1))[: 4 * len(held) : 4]]
    return pattern / max(0.3, pattern[held].std(axis=1).max())
