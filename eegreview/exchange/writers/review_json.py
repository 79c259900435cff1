"""The whole review as JSON: every event, each kind in a list of its own, and every change."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eegreview import __version__
from eegreview.detectors.gating import stored_thresholds
from eegreview.exchange.anonymity import Anonymiser
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.review_json import FORMAT, LISTS, VERSION
from eegreview.exchange.writers.losses import tally, text_writer
from eegreview.review.events import Event
from eegreview.review.journal import Change
from eegreview.review.state import ReviewState
from eegreview.signals.coverage import channel_coverage

_VERB = re.compile("Accept|Reject|Mark|Import|Undo|Redo|Delete|Split|Merge|Move|Label|Comment|Overrule")


def review_json(content: Content, options: ExportOptions, path: Path) -> Output:
    return Output(
        tally(content.events, content),
        text_writer(lambda: json.dumps(_document(content), indent=1, ensure_ascii=False) + "\n"),
    )


def _document(content: Content) -> dict[str, Any]:
    recording, state = content.recording, content.state
    numbers: dict[str, str] = {}

    def known_as(key: str) -> str:
        """A note's id holds a checksum of its words, so anonymous ids are running numbers."""
        return numbers.setdefault(key, str(len(numbers) + 1)) if content.rule and key else key

    events = content.events if content.coded is None else content.coded
    document = {
        "format": FORMAT,
        "format_version": VERSION,
        "written_by": f"eegreview {__version__}",
        "recording": {
            "file": content.name or None,
            "start": content.start and content.start.isoformat(),
            "duration_s": recording.duration_s,
            "segments": recording.segments,
            "simulated": recording.simulated,
        },
        "standing": content.progress_lines,
        **{
            name: [_event(e, known_as) for e in events if e.status is status]
            for name, status in LISTS.items()
        },
    }
    if state:
        document["review"] = _review(content, state)
        document["history"] = [_change(change, content.rule, known_as) for change in state.history]
    return document


def _review(content: Content, state: ReviewState) -> dict[str, Any]:
    labels, rule = dict(enumerate(content.channel_labels)), content.rule
    coverage = channel_coverage(state.recording, state.setup)
    analysed = coverage.analysed if state.detectors else ()
    return {
        "unreviewed_count": None if state.unreviewed is None else len(state.unreviewed),
        "detectors": list(map(rule.detector, state.detectors)) if rule else state.detectors,
        "thresholds": stored_thresholds(state.thresholds) if state.detectors else None,
        "analysed_share": state.analysed_share,
        "analysed_channels": list(map(rule.channel, analysed)) if rule else analysed,
        "scale_corrections": [[labels.get(index), factor] for index, factor in state.setup.scale.items()],
        "seen_share": state.seen_share,
        "seen": state.seen,
        "bad_channels": [labels.get(index) for index in sorted(state.setup.bad)],
        "bad_channel_spans": [
            {"channel": labels.get(span.channel), "start_s": span.start_s, "stop_s": span.stop_s}
            for span in state.setup.bad_within(0.0, state.recording.duration_s)
        ],
        "assigned_electrodes": [[labels.get(index), name] for index, name in state.setup.assigned.items()],
        "text": rule.text(state.text) if rule else state.text,
    }


def _event(event: Event, known_as: Callable[[str], str]) -> dict[str, Any]:
    return {
        "id": known_as(event.id),
        "onset_s": float(event.onset_s),
        "duration_s": float(event.duration_s),
        "label": event.label,
        "kind": event.kind.value,
        "status": event.status.value,
        "channels": event.channels,
        "comment": event.comment,
        "origin": event.origin,
        "probability": None if event.probability is None else float(event.probability),
        "reviewer": event.reviewer,
        "changed": event.changed,
    }


def _change(change: Change, rule: Anonymiser | None, known_as: Callable[[str], str]) -> dict[str, Any]:
    def event(held: Event | None) -> dict[str, Any] | None:
        return _event(rule.event(held) if rule else held, known_as) if held else None

    def value(held: Any) -> Any:
        if not rule or isinstance(held, int | float | None):
            return held
        if isinstance(held, dict):
            return {key: value(inner) for key, inner in held.items() if re.fullmatch("[a-z_]+", key)}
        return rule.text(held) if isinstance(held, str) else list(map(value, held))

    verb = _VERB.match(change.action)
    return {
        "id": change.uid,
        "at": None if rule else change.at,
        "reviewer": None if rule else change.reviewer,
        "action": (verb[0] if verb else "Edit") if rule else change.action,
        "events": [{"before": event(before), "after": event(after)} for before, after in change.events],
        "values": {
            key: {"before": value(old), "after": value(new)}
            for key, (old, new) in change.values.items()
            if not key.startswith("video/")
        },
        "undoes": change.undoes or None,
        "redoes": change.redoes or None,
    }
