"""The course of a simulated recording: what happens when."""

from dataclasses import dataclass

import numpy as np

from eegreview.recording.model import Annotation
from eegreview.simulation import artifacts, brain, head
from eegreview.simulation.potentials import Potentials
from eegreview.simulation.seizures import add_focal_seizure, add_generalised_seizure
from eegreview.timeline.spans import Span

SHORTEST_S = 20
LABELS = (*(f"EEG {name}-Ref" for name in head.ELECTRODES), "ECG")


@dataclass(frozen=True)
class Simulation:
    samples_uv: np.ndarray
    """A row for each of ``LABELS``."""
    seizures: list[Span]
    notes: list[Annotation]
    """What a technologist would write down. The seizures are left for the detectors to find."""


def simulate(duration_s: int, rate_hz: int, seed: int, with_seizures: bool = True) -> Simulation:
    """Every event has its place as a share of the length, so a few minutes hold the same as half an hour."""
    if duration_s < SHORTEST_S:
        raise ValueError(f"a simulated recording lasts at least {SHORTEST_S} s")

    def span(share: float, longest_share: float, longest_s: float = np.inf) -> Span:
        start_s = round(share * duration_s)
        return float(start_s), float(start_s + max(1, round(min(longest_share * duration_s, longest_s))))

    canvas = Potentials(duration_s, rate_hz, seed)
    focal, generalised = span(0.18, 0.14, 68), span(0.8, 0.12, 56)
    seizures = [focal, generalised] if with_seizures else []
    chewing, loose, sleep = span(0.4, 0.04, 35), span(0.46, 0.04, 45), span(0.53, 0.21)
    drowsy = (sleep[0], (sleep[0] + sleep[1]) / 2)
    first_look = (min(6.0, 0.03 * duration_s), min(30.0, 0.06 * duration_s))
    eyes_open = [first_look, span(0.09, 0.04), span(0.35, 0.14), span(0.745, 0.025)]

    unaware = [(start_s, stop_s + (stop_s - start_s)) for start_s, stop_s in seizures]
    asleep = canvas.during([sleep], 0.04 * duration_s)
    awake = (1 - asleep) * (1 - canvas.during(unaware, 2))
    looking = canvas.during(eyes_open, 0.3)
    brain.add_background(canvas, sleep)
    brain.add_waking_rhythms(canvas, 1 - looking, awake)
    brain.add_sleep_transients(canvas, sleep)
    brain.add_sharp_waves(canvas, [sleep], 30)
    brain.add_sharp_waves(canvas, [(0, focal[0]), (chewing[1], sleep[0])], 90)
    if with_seizures:
        add_focal_seizure(canvas, focal)
        add_generalised_seizure(canvas, generalised)

    artifacts.add_eye_movements(canvas, eyes_open, drowsy)
    tone_uv = (0.5 + awake * (0.8 + 1.5 * looking)) * np.exp(0.45 * canvas.wander(duration_s, 4))
    artifacts.add_muscle(canvas, tone_uv)
    artifacts.add_chewing(canvas, chewing)
    artifacts.add_loose_electrode(canvas, "P4", loose)
    artifacts.add_amplifier(canvas)
    racing = canvas.during([(start_s, stop_s + 30) for start_s, stop_s in seizures], 20)
    ecg = artifacts.add_heart(canvas, 70 - 9 * asleep + 48 * racing + 2 * canvas.wander(duration_s, 9))

    notes = [(0.0, "Simulated recording"), (chewing[0], "Eating"), (loose[1], "P4 reattached")]
    notes += [(sleep[0], "Drowsy"), (sleep[1], "Awake")]
    for opened_s, closed_s in eyes_open:
        notes += [(opened_s, "Eyes open"), (closed_s, "Eyes closed")]
    return Simulation(
        np.vstack([canvas.scalp, ecg[np.newaxis]], dtype=np.float32),
        seizures,
        [Annotation(round(onset_s, 2), 0.0, text) for onset_s, text in sorted(notes)],
    )
