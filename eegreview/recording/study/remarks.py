"""What a reader must be told about how a study's files were joined."""

from collections.abc import Mapping, Sequence

from eegreview.recording.model import Channel, Kind
from eegreview.recording.study.document import ChannelSet, Member, StudyDocument
from eegreview.recording.study.matching import feeds, other_reference, widened
from eegreview.timeline.clock import format_duration
from eegreview.words import counted, listing


def study_notices(
    document: StudyDocument, absent: Mapping[str, str], hidden_s: Mapping[str, float]
) -> list[str]:
    """``absent`` has the cause for each member that cannot be read, and ``hidden_s`` its overlap, by key."""
    members = sorted(document.members, key=lambda member: member.at_s)
    notices = []
    for cause, names in _grouped(members, absent).items():
        notices.append(f"{listing(names)}: {cause}. That time is shown as a gap, and its decisions are kept.")
    for remark, names in _grouped(members, {member.key: member.remark for member in members}).items():
        notices.append(f"{names[0]} {remark}." if len(names) == 1 else f"Each of {listing(names)} {remark}.")
    if hidden := [member for member in members if hidden_s.get(member.key, 0) > 0.01]:
        names = [f"{member.name} ({format_duration(hidden_s[member.key])})" for member in hidden]
        notices.append(f"Where files overlap, the time is shown once. Left out of: {listing(names)}.")
    for index, own in enumerate(document.channel_sets):
        names = [member.name for member in members if member.channel_set == index]
        if names and (differences := _differences(document.channels, own, len(document.channel_sets) > 1)):
            notices.append(f"{listing(names, 2)}: {'; '.join(differences)}.")
    return notices


def _grouped(members: Sequence[Member], texts: Mapping[str, str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for member in members:
        if text := texts.get(member.key):
            groups.setdefault(text, []).append(member.name)
    return groups


def _differences(study: Sequence[Channel], own: ChannelSet, several: bool) -> list[str]:
    found = []
    if own.corrected_by:
        found.append(f"electrodes and scale were corrected by {own.corrected_by}")
    if not several:
        return found
    fed = list(zip(study, feeds(study, own.channels), strict=True))
    if lacking := [c.label for c, terms in fed if terms is None and c.kind is not Kind.SPACER]:
        found.append(f"without {listing(lacking, 4)}")
    if more := widened(study, own.channels)[len(study) :]:
        found.append(f"{counted(len(more), 'further channel')} will show once the file is added by hand")
    rates = {
        (own.channels[index].rate_hz, channel.rate_hz)
        for channel, terms in fed
        for index, _ in terms or ()
        if own.channels[index].rate_hz != channel.rate_hz
    }
    found += [f"recorded at {low:g} Hz and resampled to {high:g} Hz" for low, high in sorted(rates)[-2:]]
    if other_reference(study, own.channels):
        found.append("recorded against another reference, which shows only in As recorded")
    return found
