"""The report's facts about the recording and about how it was analysed."""

import contextlib
from collections import Counter

from eegreview import __version__
from eegreview.detectors.gating import all_settings, tunable
from eegreview.detectors.thresholds import GENERAL_SETTINGS
from eegreview.errors import EegReviewError
from eegreview.recording.model import Kind, Recording
from eegreview.review.state import ReviewState
from eegreview.timeline.clock import format_date, format_duration, format_time
from eegreview.words import counted

Fact = tuple[str, str]

_KINDS = {Kind.EEG: "EEG", Kind.ECG: "ECG", Kind.EOG: "EOG", Kind.EMG: "EMG", Kind.OTHER: "other"}


def recording_facts(recording: Recording, anonymous: bool) -> tuple[Fact, ...]:
    facts = [] if anonymous else [*recording.identity.items(), ("File", recording.path.name)]
    if (start := recording.start) and not anonymous:
        for name, time_s in (("Start", 0.0), ("End", recording.duration_s)):
            facts.append((name, f"{format_date(start, time_s)}, {format_time(start, time_s)}"))
    else:
        facts.append(("Times", "from the start of the recording"))
    length = format_duration(recording.duration_s)
    if gaps := max(0, len(recording.segments) - 1):
        recorded_s = sum(stop_s - start_s for start_s, stop_s in recording.segments)
        length += (
            f", with {counted(gaps, 'gap')} of {format_duration(recording.duration_s - recorded_s)} in all"
        )
    kinds = Counter(channel.kind for channel in recording.channels)
    rates_hz = sorted({channel.rate_hz for channel in recording.channels if channel.kind is Kind.EEG})
    rates = f", EEG at {' and '.join(f'{rate_hz:g}' for rate_hz in rates_hz)} Hz" if rates_hz else ""
    channels = ", ".join(f"{kinds[kind]} {name}" for kind, name in _KINDS.items() if kinds[kind])
    return (
        *facts,
        ("Length", length),
        ("Channels", channels or "none"),
        ("Format", recording.format + rates),
    )


def method_facts(state: ReviewState) -> list[Fact]:
    facts = [("Detector", _detector(state, name)) for name in state.detectors] or [("Detector", "none")]
    labels = [channel.label for channel in state.recording.channels]
    if bad := [labels[index] for index in sorted(state.setup.bad) if index < len(labels)]:
        facts.append(("Bad channels", f"{', '.join(bad)} (left out of the analysis)"))
    if assigned := [
        f"{labels[at]} as {name}" for at, name in state.setup.assigned.items() if at < len(labels)
    ]:
        facts.append(("Assigned", ", ".join(assigned)))
    notices = [
        *state.recording.notices,
        *(text for scores in state.results.values() for text in scores.notices),
    ]
    if notices:
        facts.append(("Notices", "\n".join(dict.fromkeys(notices))))
    return [*facts, ("Software", f"eegreview {__version__}, which is not a certified medical device")]


def _detector(state: ReviewState, name: str) -> str:
    """Without its scores, the settings are those under which the candidates were last listed."""
    scores, model = state.results.get(name), ""
    if scores is None:
        own = state.thresholds if name == state.detectors[0] else state.choices.tuned.get(name)
        settings = [
            one for one in all_settings() if one in GENERAL_SETTINGS or (own and own[one] != one.default)
        ]
    else:
        own, settings = state.choices.thresholds(scores), list(tunable(scores))
        with contextlib.suppress(EegReviewError):
            model = f" (model {state.choices.model(name).card.digest[:8]})"
    if own is None:
        return f"{name}: its default thresholds"
    words = [
        f"{one.caption.lower()} {one.text(own[one])}" if one.limits else one.caption.lower()
        for one in settings
        if one.limits or own[one]
    ]
    return f"{name}{model}: {', '.join(words)}"
