"""Which of a recording's EEG channels the detectors read. It is said wherever the share analysed is."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from eegreview.recording.model import BadSpan, Channel, ChannelSetup, Kind, Recording
from eegreview.signals.stream.input import AnalysisInput
from eegreview.words import counted, listing


@dataclass(frozen=True)
class ChannelCoverage:
    """The labels of the EEG channels, by whether a detector's derivations hold them."""

    analysed: tuple[str, ...]
    left_out: tuple[str, ...]
    """Implanted contacts, bad channels, and electrodes outside the longitudinal montage."""
    partly: tuple[str, ...] = ()
    """Those of ``analysed`` that are bad or missing for part of the time."""

    @property
    def words(self) -> str:
        """``all 19 EEG channels`` or ``2 of 20 EEG channels (Fz, Cz)``, to follow "analysed, on"."""
        partly = f" ({listing(list(self.partly))} for only part of the time)" if self.partly else ""
        return self._words_for_all_the_time + partly

    @property
    def _words_for_all_the_time(self) -> str:
        total = counted(len(self.analysed) + len(self.left_out), "EEG channel")
        if not self.analysed:
            return f"none of {total}" if len(self.left_out) > 1 else "no EEG channel"
        if not self.left_out:
            return f"all {total}" if len(self.analysed) > 1 else f"its one EEG channel ({self.analysed[0]})"
        if len(self.analysed) <= len(self.left_out):
            return f"{len(self.analysed)} of {total} ({listing(list(self.analysed))})"
        return f"{len(self.analysed)} of {total} (not {listing(list(self.left_out))})"

    @property
    def notice(self) -> str:
        """A sentence on the channels that were not analysed; empty where all were."""
        if not self.left_out:
            return ""
        total = counted(len(self.analysed) + len(self.left_out), "EEG channel")
        verb = "was" if len(self.left_out) == 1 else "were"
        return f"{len(self.left_out)} of {total} {verb} not analysed: {listing(list(self.left_out))}."


def channel_coverage(recording: Recording, setup: ChannelSetup | None = None) -> ChannelCoverage:
    """From the header alone: no sample is read."""
    eeg = AnalysisInput(recording, setup)
    used = {index for derivation in eeg.derivations if derivation for index, _ in derivation.terms}
    analysed = [eeg.channels[index] for index in sorted(used)]
    # A derivation that is stored twice, or also reversed, is analysed in its other copy.
    pairs = {frozenset((channel.electrode, channel.reference)) for channel in analysed}
    # So is either of its electrodes against the reference, and the reference against itself.
    pairs |= {frozenset((name, "ref")) for one in analysed for name in (one.electrode, one.reference)}
    left_out: list[Channel] = []
    for index, channel in enumerate(eeg.channels):
        if channel.kind is Kind.EEG and index not in used:
            copy = frozenset((channel.electrode, channel.reference)) in pairs and index not in eeg.setup.bad
            (analysed if copy else left_out).append(channel)
    bad_spans = eeg.setup.bad_within(0.0, recording.duration_s)
    timed = used & {*recording.partly_recorded, *(span.channel for span in bad_spans)}
    groups = analysed, left_out, [eeg.channels[index] for index in sorted(timed)]
    return ChannelCoverage(*(tuple(channel.label for channel in group) for group in groups))


def bad_span_words(span: BadSpan, label: str, time_text: Callable[[float], str]) -> str:
    """``F7 from 10:02:03 to 10:15:00``, or ``F7 from 10:02:03 on``."""
    end = "on" if span.stop_s == math.inf else f"to {time_text(span.stop_s)}"
    return f"{label} from {time_text(span.start_s)} {end}"
