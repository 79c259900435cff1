"""The whole review as JSON: every event, each kind in a list of its own, and every change."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eegreview import __version__
from eegreview.detectors.gating import stored_thresholds
from eegreview.exchange.anonymity import anonymous_event, scrubber
from eegreview.exchange.content import Content
from eegreview.exchange.formats import ExportOptions, Output
from eegreview.exchange.readers.review_json import FORMAT, LISTS, VERSION
from eegreview.exchange.writers.losses import tally, text_writer
from eegreview.review.events import Event
from eegreview.review.journal import Change
from eegreview.review.state import ReviewState


def review_json(content: Content, options: ExportOptions, path: Path) -> Output:
    return Output(
        tally(content.events, content),
        text_writer(lambda: json.dumps(_document(content), indent=1, ensure_ascii=False) + "\n"),
    )


def _document(content: Content) -> dict[str, Any]:
    recording, state = content.recording, content.state
    scrub = scrubber(recording) if content.anonymous else str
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
        **{name: [_event(event) for event in content.of(status)] for name, status in LISTS.items()},
    }
    if state:
        document["review"] = _review(state, scrub)
        document["history"] = [_change(change, content.anonymous, scrub) for change in state.history]
    return document


def _review(state: ReviewState, scrub: Callable[[str], str]) -> dict[str, Any]:
    labels = dict(enumerate(channel.label for channel in state.recording.channels))
    return {
        "unreviewed_count": None if state.unreviewed is None else len(state.unreviewed),
        "detectors": state.detectors,
        "thresholds": stored_thresholds(state.thresholds) if state.detectors else None,
        "analysed_share": state.analysed_share,
        "seen_share": state.seen_share,
        "seen": state.seen,
        "bad_channels": [labels.get(index) for index in sorted(state.setup.bad)],
        "assigned_electrodes": [[labels.get(index), name] for index, name in state.setup.assigned.items()],
        "text": scrub(state.text),
    }


def _event(event: Event) -> dict[str, Any]:
    return {
        "id": event.id,
        "onset_s": float(event.onset_s),
        "duration_s": float(event.duration_s),
        "label": event.label,
        "status": event.status.value,
        "channels": event.channels,
        "comment": event.comment,
        "origin": event.origin,
        "probability": None if event.probability is None else float(event.probability),
        "reviewer": event.reviewer,
        "changed": event.changed,
    }


def _change(change: Change, anonymous: bool, scrub: Callable[[str], str]) -> dict[str, Any]:
    def event(held: Event | None) -> dict[str, Any] | None:
        return _event(anonymous_event(held, scrub) if anonymous else held) if held else None

    def value(held: Any) -> Any:
        return scrub(held) if isinstance(held, str) else held

    return {
        "id": change.uid,
        "at": None if anonymous else change.at,
        "reviewer": None if anonymous else change.reviewer,
        "action": re.sub("Import .*", "Import", change.action) if anonymous else change.action,
        "events": [{"before": event(before), "after": event(after)} for before, after in change.events],
        "values": {
            key: {"before": value(old), "after": value(new)} for key, (old, new) in change.values.items()
        },
        "undoes": change.undoes or None,
        "redoes": change.redoes or None,
    }
