"""A review from Python: ``open_review`` and what it returns."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from eegreview.detectors.engine import analyse
from eegreview.errors import EegReviewError, FileError, ReviewError
from eegreview.exchange.content import review_content
from eegreview.exchange.export import plan_export, pruned_spans
from eegreview.exchange.formats import FORMATS, ExportOptions, format_for
from eegreview.recording.labels import electrode_named
from eegreview.recording.model import Recording
from eegreview.recording.opening import open_recording
from eegreview.review import edits
from eegreview.review.choices import Choices
from eegreview.review.events import Event, EventKind, Status, label_from_text
from eegreview.review.labels import Meaning, is_end_mark, read_label
from eegreview.review.notes import file_notes, moved_notes
from eegreview.review.review import Review
from eegreview.review.seizures import merged_seizures
from eegreview.review.session import ReviewSession, cached_scores
from eegreview.review.state import snapshot
from eegreview.signals.stream.input import AnalysisInput
from eegreview.words import listing

if TYPE_CHECKING:
    import mne


def open_review(
    path: str | Path,
    detector: str | None = None,
    threshold: float | str | None = None,
    *,
    reviewer: str | None = None,
) -> "OpenReview":
    """Open a recording with its review, and analyse it unless the cache holds its scores.

    Parameters
    ----------
    path
        The recording or study. Its review is the one that the window uses, and is made at the first decision.
    detector
        Whose candidates fill the queue. By default the review's choice, or else the default detector.
    threshold
        The probability, from 0 to 1, from which a second belongs to a candidate, or a preset:
        ``"few-false-alarms"``, ``"balanced"`` or ``"miss-least"``. By default the review's, or else the
        detector's own. Neither this nor ``detector`` changes what the window has chosen.
    reviewer
        The name that decisions are stored under. By default the login.

    Raises
    ------
    EegReviewError
        If the recording cannot be read, or the detector is unknown or cannot run on it. Also if its review
        is damaged, is of another recording or comes from a newer release: only the window sets one aside.

    Examples
    --------
    >>> with eegreview.open_review("night.edf") as review:
    ...     for candidate in review.queue(order="probability"):
    ...         print(candidate.onset_s, candidate.probability)
    """
    if threshold is not None and not isinstance(threshold, str) and not 0 <= threshold <= 1:
        raise EegReviewError(f"The threshold must lie between 0 and 1, and {threshold} does not.")
    with contextlib.ExitStack() as on_failure:
        recording = on_failure.enter_context(open_recording(path))
        session = _analysed(recording, Review.open(recording, reviewer, repair=False), detector, threshold)
        on_failure.pop_all()
    return OpenReview(session)


def _analysed(
    recording: Recording, review: Review, detector: str | None, threshold: float | str | None
) -> ReviewSession:
    choices = Choices.parse(review.recall("choices"))
    choices = replace(choices, chosen=detector) if detector else choices
    model, scores = choices.model(choices.chosen), cached_scores(recording, review, choices)
    probability = None if threshold is None else model.threshold(threshold)
    if model.name not in scores:
        outcome = analyse(AnalysisInput(recording, review.setup), [model])[model.name]
        if isinstance(outcome, EegReviewError):
            raise outcome
        scores[model.name] = outcome
    if probability is not None:
        tuned = replace(choices.thresholds(scores[model.name]), probability=probability)
        choices = choices.with_thresholds(model.name, tuned)
    session = ReviewSession(recording, review, scores)
    session.choices = choices
    session.take_notes(file_notes(recording.annotations()))
    session.update()
    return session


def _unknown_channels(names: list[str], session: ReviewSession) -> list[str]:
    channels = session.review.setup.apply(session.recording.channels)
    known = {name.casefold() for c in channels for name in (c.label, c.electrode or "", c.reference) if name}
    known |= {word for c in channels for word in re.split(r"[ -]", c.label.casefold()) if word} | {
        "avg",
        "lap",
    }

    def is_known(name: str) -> bool:
        return name.casefold() in known or (electrode_named(name) or "").casefold() in known

    return [name for name in names if not (is_known(name) or all(map(is_known, name.split("-", 1))))]


class OpenReview:
    """A recording's review, as ``open_review`` returns it. Close it, or use it in a ``with`` block.

    Each decision is stored at once, with the reviewer's name and the time, and a window that has the same
    recording open shows it within two seconds. Times are seconds from the first sample, gaps included.
    """

    def __init__(self, session: ReviewSession) -> None:
        self._session = session
        self._edited = self._closed = False

    @property
    def recording(self) -> Recording:
        """The open recording."""
        return self._session.recording

    @property
    def notices(self) -> tuple[str, ...]:
        """What the window would say about the recording, the review and the analysis."""
        analysis = (text for scores in self._session.queued.values() for text in scores.notices)
        review = self._session.review
        moved = moved_notes(self._session.notes.events, review.events, review.history())
        return (*self.recording.notices, *review.notices, *filter(None, [moved]), *analysis)

    @property
    def events(self) -> list[Event]:
        """All that the window lists, by onset: decided events, candidates and the file's notes.

        Each has ``onset_s``, ``duration_s``, ``label``, ``kind``, ``status``, ``channels``, ``comment`` and
        ``probability``, which is None unless a detector proposed it.
        """
        return list(self._current().events)

    @property
    def seizures(self) -> list[Event]:
        """The accepted seizures as reports count them, by onset: those that overlap are one."""
        return merged_seizures(self._current().review.events)

    def queue(self, order: str = "time") -> list[Event]:
        """What is undecided: the candidates, and the ward's marks, whose ``kind`` is ``"note"``.

        ``order`` is ``"time"``, ``"probability"`` for the highest first and those without one last, or
        ``"likely"``. That begins as ``"probability"``; each accepted seizure then lifts the candidates that
        look like it, and each rejection sinks them. Ask again after a decision to get the new order.
        """
        return self._current().queue(order)

    def accept(self, event: Event) -> Event:
        """Accept an event of ``queue`` or ``events``, and return it as stored.

        An accepted ward mark is a seizure. Any other note of the file stays a note.
        """
        return self._decide(event, Status.ACCEPTED)

    def reject(self, event: Event) -> Event:
        """Reject an event, and return it as stored. It does not come back, at any threshold."""
        return self._decide(event, Status.REJECTED)

    def mark(
        self,
        onset_s: float,
        duration_s: float,
        label: str = "sz",
        channels: Iterable[str] = (),
        *,
        kind: str | None = None,
    ) -> Event:
        """Add an accepted event, and return it.

        Parameters
        ----------
        onset_s, duration_s
            A duration of 0 makes a point. An event that reaches past the recording's end is cut there.
        label
            A SzCORE code such as ``sz_foc`` makes a seizure, and so do words that state one, such as
            ``GTCS``. Words that may mean a seizure need ``kind``.
        channels
            The electrodes or derivations that it is on. Each must be in the recording. Empty means all.
        kind
            ``"seizure"``, ``"finding"``, ``"artifact"`` or ``"note"``, in place of what the label gives.
            A seizure under other words than its code keeps them as its comment.
        """
        session, end_s = self._current(), self.recording.duration_s
        if not (0 <= onset_s <= end_s and 0 <= duration_s < math.inf):
            cause = f"an event of {duration_s} s at {onset_s} s does not fit its {end_s:g} s"
            raise FileError(self.recording.path, cause)
        if not label.strip():
            raise EegReviewError("An event needs a label.")
        if kind is not None and kind not in tuple(EventKind):
            raise EegReviewError(f"There is no kind {kind!r}. Use one of {', '.join(EventKind)}.")
        names = [channels] if isinstance(channels, str) else list(channels)
        length_s = min(float(duration_s), end_s - onset_s)
        if unknown := _unknown_channels(names, session):
            raise FileError(
                self.recording.path, f"has no electrode, channel or derivation {listing(unknown)}"
            )
        label, reading = label_from_text(label), read_label(label)
        if kind is None and reading.meaning is Meaning.UNSURE:
            raise EegReviewError(
                f"{label!r} may or may not be a seizure. Pass kind='seizure' or another kind."
            )
        stated = reading.meaning is Meaning.SEIZURE and not is_end_mark(label)
        own = EventKind(kind) if kind else EventKind.SEIZURE if stated else None
        event = edits.new_event(float(onset_s), length_s, label, names, own)
        event = replace(event, label=reading.code) if stated and event.comment else event
        return self._stored(session.review.add([event], "Mark")[0].id)

    def export(
        self,
        path: str | Path,
        format: str | None = None,
        *,
        notes: bool = True,
        all_statuses: bool = False,
        anonymous: bool = False,
        keep_free_text: bool = False,
        continuous: bool = False,
        pruned: bool = False,
        per_file: bool = False,
    ) -> list[str]:
        """Write the review as ``eegreview export`` does, whose options these are.

        The extension picks the format unless ``format`` names one. Returns what the command prints besides:
        what remains to be reviewed, and what the format could not carry. No recording or review is replaced.
        """
        if format is not None and format not in FORMATS:
            raise EegReviewError(f"There is no format {format!r}. Use one of {', '.join(FORMATS)}.")
        chosen = FORMATS[format] if format else format_for(Path(path))
        content = review_content(snapshot(self._current()))
        options = ExportOptions(
            notes=notes,
            undecided=all_statuses,
            anonymous=anonymous,
            free_text=keep_free_text,
            continuous=continuous,
            kept=pruned_spans(content) if pruned else (),
            per_file=per_file,
        )
        export = plan_export(content, Path(path), chosen, options)
        return [*content.progress_lines, *export.losses, *export.write()]

    def to_mne(self, *, notes: bool = False) -> "mne.Annotations":
        """The accepted events, and with ``notes`` the file's own, for ``raw.set_annotations``.

        Overlapping seizures are one. Onsets count stored samples from the first, gaps left out, as MNE does.
        An event keeps its channels if the recording stores them all, and is otherwise on every channel.
        """
        import mne

        session, recording = self._current(), self.recording
        stored = session.review.events
        events = [e for e in stored if e.status is Status.ACCEPTED and e.kind is not EventKind.SEIZURE]
        events += merged_seizures(stored)
        if notes:
            held = {(event.onset_s, event.label) for event in events}
            events += [note for note in session.notes.events if (note.onset_s, note.label) not in held]
        labels = {c.electrode: c.label for c in recording.channels if c.electrode and c.reference.islower()}
        labels |= {channel.label: channel.label for channel in recording.channels}
        return mne.Annotations(
            [recording.stored_s(event.onset_s) for event in events],
            [round(recording.stored_s(e.stop_s) - recording.stored_s(e.onset_s), 9) for e in events],
            [event.label for event in events],
            ch_names=[
                [labels[n] for n in e.channels] if set(e.channels) <= set(labels) else [] for e in events
            ],
        )

    def close(self) -> None:
        """Release the recording. Warns if decisions had to be kept elsewhere than beside it."""
        if self._closed:
            return
        self._closed, review = True, self._session.review
        if self._edited:
            self._session.remember_proposals()
            review.close()
        self.recording.close()
        if self._edited and review.save_error and not review.unsaved:
            warnings.warn(f"{review.save_error}. The decisions are kept in {review.path}.", stacklevel=2)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _current(self) -> ReviewSession:
        """The session, with what this script or another program has stored since the last look."""
        if self._closed:
            raise ReviewError(self.recording.path, "its review has been closed")
        self._session.review.refresh()
        if self._session.outdated:
            self._session.update()
        return self._session

    def _decide(self, event: Event, status: Status) -> Event:
        if not isinstance(event, Event):
            raise TypeError(f"Expected an event of queue() or events, not {type(event).__name__}.")
        if event.status is Status.OVERRULED:
            raise EegReviewError("An overruled artifact is neither accepted nor rejected.")
        edits.decide(self._current().review, [event], status)
        return self._stored(event.id)

    def _stored(self, event_id: str) -> Event:
        review, self._edited = self._session.review, True
        if review.unsaved and review.save_error:
            raise review.save_error
        event = review.get(event_id)
        assert event is not None
        return event
