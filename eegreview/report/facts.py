"""The report's facts about the recording and about how it was analysed."""

import contextlib
from collections import Counter
from datetime import datetime
from functools import partial

from eegreview import __version__
from eegreview.detectors.gating import all_settings, tunable
from eegreview.detectors.thresholds import GENERAL_SETTINGS
from eegreview.errors import EegReviewError
from eegreview.recording.model import Kind, Recording
from eegreview.report.wording import Wording
from eegreview.review.state import ReviewState
from eegreview.signals.coverage import bad_span_words
from eegreview.timeline.clock import day_and_time, format_date, format_duration, format_time, is_dated
from eegreview.words import counted

Fact = tuple[str, str]

_KINDS = {Kind.EEG: "EEG", Kind.ECG: "ECG", Kind.EOG: "EOG", Kind.EMG: "EMG", Kind.OTHER: "other"}


def recording_facts(recording: Recording, anonymous: bool, hide_patient: bool) -> tuple[Fact, ...]:
    facts = [] if anonymous or hide_patient else _patient(recording)
    facts += [] if anonymous else [("File", recording.path.name)]
    if (start := recording.start) and not anonymous:
        for name, time_s in (("Start", 0.0), ("End", recording.duration_s)):
            facts.append((name, f"{format_date(start, time_s)}, {format_time(start, time_s)}"))
        facts += [] if recording.dated else [("Date", "not in the file")]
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


def _patient(recording: Recording) -> list[Fact]:
    first = {"Name": recording.patient_name, "Patient ID": recording.patient_id, "Age": recording.patient_age}
    if (born := recording.birth_date) and is_dated(midnight := datetime(born.year, born.month, born.day)):
        first["Date of birth"] = format_date(midnight, 0)
    facts = [*first.items(), *(fact for fact in recording.identity.items() if fact[0] not in first)]
    return [fact for fact in facts if fact[1]]


def method_facts(state: ReviewState, wording: Wording) -> list[Fact]:
    used = [wording.detector(name) + _detector(state, name).removeprefix(name) for name in state.detectors]
    facts = [("Detector", words) for words in used or ["none"]]
    labels = [wording.sentence(channel.label) for channel in state.recording.channels]
    if bad := [labels[index] for index in sorted(state.setup.bad) if index < len(labels)]:
        facts.append(("Bad channels", f"{', '.join(bad)} (left out of the analysis)"))
    time_text = partial(day_and_time, wording.clock, state.recording.duration_s)
    if timed := [
        bad_span_words(span, labels[span.channel], time_text)
        for span in state.setup.bad_spans
        if span.channel < len(labels) and span.channel not in state.setup.bad
    ]:
        facts.append(("Bad for a time", f"{'; '.join(timed)} (left out of the analysis then)"))
    if assigned := [
        f"{labels[at]} as {wording.sentence(name)}"
        for at, name in state.setup.assigned.items()
        if at < len(labels)
    ]:
        facts.append(("Assigned", ", ".join(assigned)))
    notices = [
        *state.recording.notices,
        *(text for scores in state.results.values() for text in scores.notices),
    ]
    if notices:
        told = wording.text(wording.sentence("\n".join(dict.fromkeys(notices))))
        facts.append(("Notices", told or f"{len(set(notices))}, left out as free text"))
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
