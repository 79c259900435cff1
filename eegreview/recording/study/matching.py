"""Matching the channels of a study's files, by electrode or else by label, and never by position."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from eegreview.recording.model import Channel, Kind

Terms = tuple[tuple[int, float], ...]
"""A file's channels by index, each with its weight. Their sum is one channel of the study."""
_SHARED_BY = 3
"""A reference is common to a headbox if this many channels have it."""


def feeds(study: Sequence[Channel], own: Sequence[Channel]) -> list[Terms | None]:
    """For each channel of the study, how a file with the channels ``own`` gives it; None if it cannot.

    A bipolar channel that the file lacks is derived from those that it has. Where the file has another
    common reference than the study, that one stands in, which leaves every derivation as it is.
    """
    by_key = {key: index for index, key in enumerate(_keys(own))}
    theirs, ours = (Counter(c.reference for c in channels if c.electrode) for channels in (study, own))
    nodes = {*ours, *(channel.electrode for channel in own)}
    common = next((name for name, count in ours.most_common(1) if _is_common(name, count)), None)
    found: list[Terms | None] = []
    for channel, key in zip(study, _keys(study), strict=True):
        reference = channel.reference
        if key in by_key:
            found.append(((by_key[key], own[by_key[key]].correction),))
        elif channel.electrode and reference in nodes:
            found.append(path_between(own, channel.electrode, reference))
        elif channel.electrode and common and _is_common(reference, theirs[reference], least=5):
            found.append(path_between(own, channel.electrode, common))
        else:
            found.append(None)
    return found


def widened(study: Sequence[Channel], own: Sequence[Channel]) -> tuple[Channel, ...]:
    """The study's channels, each at the highest rate, and after them those that only ``own`` has."""
    channels, used = list(study), set()
    for at, terms in enumerate(feeds(study, own)):
        if terms and len(terms) == 1 and own[terms[0][0]].electrode == study[at].electrode:
            used.add(terms[0][0])
        rate_hz = max([study[at].rate_hz, *(own[index].rate_hz for index, _ in terms or ())])
        channels[at] = replace(study[at], rate_hz=rate_hz)
    # A new electrode takes the study's name for the common reference, or nothing would join it to the rest.
    renamed = {
        own[terms[0][0]].reference: channel.reference
        for channel, terms in zip(study, feeds(study, own), strict=True)
        if terms and len(terms) == 1 and channel.electrode and own[terms[0][0]].electrode == channel.electrode
    }
    for index, channel in enumerate(own):
        if index not in used and not (study and channel.kind is Kind.SPACER):
            reference = renamed.get(channel.reference, "") if channel.electrode else ""
            channels.append(replace(channel, correction=1.0, reference=reference or channel.reference))
    return tuple(channels)


def bridged(
    study: Sequence[Channel], files: Sequence[Sequence[Channel]], pairs: Iterable[tuple[str, str]]
) -> tuple[Channel, ...]:
    """With a channel of its own for each of ``pairs`` that a file has, but not as the study derives it.

    That happens where a file has several references, such as one ear for each side.
    """
    channels, fed = list(study), [feeds(study, own) for own in files]
    for pair in pairs:
        terms = path_between(study, *pair) or ()
        lost = [
            own for own, given in zip(files, fed, strict=True) if any(given[at] is None for at, _ in terms)
        ]
        if any(path_between(own, *pair) for own in lost):
            rate_hz = max(study[at].rate_hz for at, _ in terms)
            channels.append(Channel("-".join(pair), rate_hz, electrode=pair[0], reference=pair[1]))
    return tuple(channels)


def other_reference(study: Sequence[Channel], own: Sequence[Channel]) -> bool:
    """Whether some channel is shown against the file's own reference, and not the one that it names."""
    nodes = {name for channel in own if channel.electrode for name in (channel.electrode, channel.reference)}
    return any(
        terms is not None and channel.electrode and channel.reference not in nodes
        for channel, terms in zip(study, feeds(study, own), strict=True)
    )


def _is_common(reference: str, count: int, least: int = _SHARED_BY) -> bool:
    return reference.islower() or count >= least


def _keys(channels: Sequence[Channel]) -> list[tuple[object, ...]]:
    """A channel that is stored twice is matched copy by copy."""
    seen: Counter[tuple[object, ...]] = Counter()
    keys: list[tuple[object, ...]] = []
    for channel in channels:
        name = (channel.electrode, channel.reference) if channel.electrode else _plain(channel.label)
        key = (name, channel.unit)
        seen[key] += 1
        keys.append((*key, seen[key]))
    return keys


def _plain(label: str) -> str:
    """``EEG EKG1-Ref`` and ``ECG1`` are one."""
    words = label.casefold().replace("ekg", "ecg").removesuffix("-ref").split()
    if len(words) > 1 and words[0] in ("eeg", "pol", "ecg", "eog", "emg") and not words[1].isdigit():
        del words[0]
    return "".join(words)


def path_between(own: Sequence[Channel], positive: str, negative: str) -> Terms | None:
    """``positive`` minus ``negative`` over the fewest channels."""
    links: dict[str, list[tuple[str, int, float]]] = {}
    for index, channel in enumerate(own):
        if channel.electrode and channel.calibrated:
            links.setdefault(channel.electrode, []).append((channel.reference, index, channel.correction))
            links.setdefault(channel.reference, []).append((channel.electrode, index, -channel.correction))
    paths: dict[str, Terms] = {positive: ()}
    waiting = deque([positive])
    while waiting and negative not in paths:
        node = waiting.popleft()
        for neighbour, index, weight in links.get(node, ()):
            if neighbour not in paths:
                paths[neighbour] = (*paths[node], (index, weight))
                waiting.append(neighbour)
    return paths.get(negative)
