"""What the report says, as plain text and rows. ``gui/report`` draws it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from eegreview.recording.scale import scale_notices
from eegreview.report.burden import burden_facts
from eegreview.report.draft import SECTIONS, ChosenPage, Draft
from eegreview.report.facts import Fact, method_facts, recording_facts
from eegreview.report.wording import ReportChoices, Wording
from eegreview.review.events import Event, EventKind, Status
from eegreview.review.notes import WardMark
from eegreview.review.progress import doubt, open_points
from eegreview.review.seizures import accepted_seizures, seizure_groups
from eegreview.review.state import ReviewState
from eegreview.review.study.others import lacking_seizures
from eegreview.review.vocabulary import describe
from eegreview.signals.coverage import channel_coverage
from eegreview.timeline.clock import (
    day_and_time,
    format_date,
    format_duration,
    format_time,
    is_dated,
)
from eegreview.timeline.position import touches
from eegreview.words import counted, percent


@dataclass(frozen=True, eq=False)
class Report:
    state: ReviewState
    choices: ReportChoices
    subject: str
    """Whose EEG it is, for the head of each page."""
    preliminary: bool
    cautions: tuple[str, ...]
    recording: tuple[Fact, ...]
    finding: str
    burden: tuple[Fact, ...]
    sections: tuple[Fact, ...]
    """The title and text of each section that the clinician wrote."""
    seizures: tuple[Event, ...]
    """Overlapping ones are one."""
    others: tuple[Event, ...]
    """Accepted events of every other kind."""
    ward_marks: tuple[tuple[str, str, str], ...]
    """Time, the ward's words and the clinician's answer."""
    pages: tuple[ChosenPage, ...]
    review: tuple[Fact, ...]
    method: tuple[Fact, ...]
    reviewers: str

    @property
    def start(self) -> datetime | None:
        return None if self.choices.anonymous else self.state.recording.start

    def time(self, time_s: float) -> str:
        return day_and_time(self.start, self.state.recording.duration_s, time_s)

    def moment(self, time_s: float) -> str:
        """With the date, where there is one."""
        date = f" on {format_date(self.start, time_s)}" if self.start and is_dated(self.start) else ""
        return self.time(time_s) + date

    def row(self, number: int, event: Event) -> tuple[str, ...]:
        """Number, onset, end, length, type, and channels and comment."""
        channels = f"Channels: {', '.join(event.channels)}" if event.channels else ""
        return (
            str(number),
            self.time(event.onset_s),
            format_time(self.start, event.stop_s) if event.duration_s else "–",
            format_duration(event.duration_s) if event.duration_s else "–",
            describe(event.label),
            "\n".join(filter(None, (event.comment, channels))),
        )


def make_report(
    state: ReviewState, choices: ReportChoices | None = None, draft: Draft | None = None
) -> Report:
    """``draft`` stands in for the one that the review keeps. It may scan the file for its notes."""
    recording, choices = state.recording, choices or ReportChoices()
    draft, anonymous = draft or Draft.stored_in(state.values), choices.anonymous
    wording = Wording(recording, choices)
    seizures, others = (tuple(map(wording.event, events)) for events in (state.seizures, state.findings))
    start = None if anonymous else recording.start
    preliminary = bool(open_points(state) or state.scale.refusal)
    sections = (
        (title, wording.text(draft.sections.get(name, "")).strip()) for name, title in SECTIONS.items()
    )
    return Report(
        state=state,
        choices=choices,
        subject=_subject(state, choices),
        preliminary=preliminary,
        cautions=tuple(map(wording.sentence, _cautions(state))),
        recording=recording_facts(recording, anonymous, choices.hide_patient),
        finding=_finding(state, preliminary),
        burden=(*burden_facts(seizures, recording.segments, start), *_overlaps(state), *_tally(others)),
        sections=tuple(section for section in sections if section[1]),
        seizures=seizures,
        others=others,
        ward_marks=_ward_rows(state, start, wording),
        pages=tuple(replace(page, caption=wording.text(page.caption)) for page in draft.pages),
        review=_review(state, wording),
        method=tuple(method_facts(state, wording)),
        reviewers="" if anonymous else ", ".join(dict.fromkeys(change.reviewer for change in state.history)),
    )


def _subject(state: ReviewState, choices: ReportChoices) -> str:
    recording = state.recording
    if choices.anonymous:
        return "Identifying fields left out"
    number = recording.patient_id and f"ID {recording.patient_id}"
    patient = (
        ["Patient hidden"]
        if choices.hide_patient
        else [recording.patient_name, number, recording.patient_age]
    )
    return ", ".join(filter(None, [*patient, recording.path.name]))


def _scale_in_doubt(state: ReviewState) -> bool:
    return bool(state.scale.cause) and not state.scale.confirmed


def _cautions(state: ReviewState) -> tuple[str, ...]:
    found = ["This recording is simulated. It is no patient's EEG."] * state.recording.simulated
    if points := open_points(state):
        found.append(f"Preliminary: {' '.join(points)} What is undecided is not counted.")
    found += scale_notices(state.recording, state.setup, state.scale)
    found += filter(None, [state.unsure_notice])
    found += lacking_seizures(state.accepted_elsewhere, named=False)
    if (open_question := doubt(state)) and not _scale_in_doubt(state):
        found.append(open_question)
    elif max(state.analysed_share, state.seen_share) < 0.99:
        found.append("Part of the recording was neither analysed nor displayed, and may hold seizures.")
    return tuple(found)


def _finding(state: ReviewState, preliminary: bool) -> str:
    count = len(state.seizures)
    if not count and _scale_in_doubt(state):
        return "Whether there are seizures cannot be told while the scale is in doubt."
    recorded = format_duration(sum(stop_s - start_s for start_s, stop_s in state.recording.segments))
    seizures = counted(count, "seizure") if count else "No seizure"
    return (
        f"{seizures} {'were' if count > 1 else 'was'} accepted in {recorded} of EEG{' so far' * preliminary}."
    )


def _overlaps(state: ReviewState) -> list[Fact]:
    """Why the queue may show more accepted seizures than the report counts."""
    stored, count = len(accepted_seizures(state.events)), len(state.seizures)
    words = f"{stored:,} accepted events count as {counted(count, 'seizure')}, since some overlap"
    return [("Counting", words)] * (stored != count)


def _tally(others: Sequence[Event]) -> list[Fact]:
    counts = Counter(describe(event.label) for event in others if event.kind is EventKind.FINDING)
    words = "; ".join(f"{label} ({count:,})" for label, count in counts.most_common())
    return [("Other findings", words)] * bool(counts)


def _ward_rows(
    state: ReviewState, start: datetime | None, wording: Wording
) -> tuple[tuple[str, str, str], ...]:
    numbers = {part.id: at for at, parts in enumerate(seizure_groups(state.events), 1) for part in parts}

    def answer(mark: WardMark) -> str:
        if mark.stored is None:
            return mark.answer
        number = f" (no. {numbers[mark.stored.id]})" if mark.stored.id in numbers else ""
        return replace(mark, stored=wording.event(mark.stored)).answer + number

    def when(mark: WardMark) -> str:
        end = f" to {format_time(start, mark.onset_s + mark.duration_s)}" if mark.duration_s else ""
        return day_and_time(start, state.recording.duration_s, mark.onset_s) + end

    return tuple((when(mark), wording.note(mark.words), answer(mark)) for mark in state.ward_marks)


def _review(state: ReviewState, wording: Wording) -> tuple[Fact, ...]:
    statuses = Counter(event.status for event in state.events)
    proposed = sum(
        event.status is Status.ACCEPTED and event.probability is not None for event in state.events
    )
    decisions = [
        f"{statuses[Status.ACCEPTED]:,} accepted"
        + (f" ({proposed:,} proposed by a detector)" if proposed else ""),
        f"{statuses[Status.REJECTED]:,} rejected",
    ]
    if state.unreviewed is not None:
        decisions.append(f"{counted(state.undecided, 'candidate')} unreviewed")
    if statuses[Status.OVERRULED]:
        decisions.append(f"{counted(statuses[Status.OVERRULED], 'artifact')} overruled")
    channels = wording.sentence(channel_coverage(state.recording, state.setup).words)
    analysed = f"{percent(state.analysed_share)} of the recorded time, on {channels}"
    return (
        ("Analysed", analysed if state.detectors else "0 %: no detector has analysed the recording"),
        ("Displayed", f"{percent(state.seen_share)} of the recorded time, as EEG pages"),
        ("Decisions", ", ".join(decisions)),
        *_from_cards(state),
    )


def _from_cards(state: ReviewState) -> list[Fact]:
    """A card shows a few seconds of a few derivations, so the report tells its decisions from a page's."""
    events = [event for event in state.events if event.from_card and event.status is not Status.CANDIDATE]
    if not events:
        return []
    accepted = sum(event.status is Status.ACCEPTED for event in events)
    unseen = sum(not any(touches(page, e.onset_s, e.stop_s) for page in state.seen) for e in events)
    words = (
        f"{counted(len(events), 'decision')} ({accepted:,} accepted, {len(events) - accepted:,} rejected) "
        f"made on cards, which show excerpts, rather than on pages; for {unseen:,}, no page was displayed"
    )
    return [("In the gallery", words)]
