"""Keeping a study's channel settings true when an added file brings new channels.

A bipolar channel that one file brings is derived in all the others, from electrodes that may be bad.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from eegreview.recording.model import Channel
from eegreview.recording.scale import scalable
from eegreview.recording.study.matching import path_between
from eegreview.review.journal import Change


def widening(changes: Sequence[Change], channels: Sequence[Channel], known: int) -> Change | None:
    """The change that extends the setup from the first ``known`` channels to the rest, if one is needed."""
    uid = f"channels:{known}:{len(channels)}"
    before = next(
        (change.values["setup"][1] for change in reversed(changes) if "setup" in change.values), None
    )
    if not before or known >= len(channels) or any(change.uid == uid for change in changes):
        return None
    after: dict[str, Any] = {name: list(entries) for name, entries in before.items()}
    factors = [dict(before.get("scale", ())).get(index) for index in scalable(channels[:known])]
    for index in range(known, len(channels)):
        new = channels[index]
        terms = new.electrode and path_between(channels[:known], new.electrode, new.reference)
        sources = {source for source, _ in terms or ()}
        after["bad"] += [index] * (not sources.isdisjoint(before["bad"]))
        for span in before.get("bad_spans", ()):
            after["bad_spans"] += [{**span, "channel": index}] * (span["channel"] in sources)
        if len(set(factors)) == 1 and factors[0] and scalable([new]):
            after["scale"].append([index, factors[0]])
    if after == before:
        return None
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    action = "Extend the channel settings to an added file"
    return Change(uid, now, "eegreview", action, values={"setup": (before, after)})
