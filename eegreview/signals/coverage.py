"""Which of a recording's EEG channels the detectors read. It is said wherever the share analysed is."""

from dataclasses import dataclass

from eegreview.recording.model import Channel, ChannelSetup, Kind, Recording
from eegreview.signals.stream.input import AnalysisInput
from eegreview.words import counted, listing


@dataclass(frozen=True)
class ChannelCoverage:
    """The labels of the EEG channels, by whether a detector's derivations hold them."""

    analysed: tuple[str, ...]
    left_out: tuple[str, ...]
    """Implanted contacts, bad channels, and electrodes outside the longitudinal montage."""

    @property
    def words(self) -> str:
        """``all 19 EEG channels`` or ``2 of 20 EEG channels (Fz, Cz)``, to follow "analysed, on"."""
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
    # So is the reference against itself.
    pairs |= {frozenset((channel.reference, "ref")) for channel in analysed}
    left_out: list[Channel] = []
    for index, channel in enumerate(eeg.channels):
        if channel.kind is Kind.EEG and index not in used:
            copy = frozenset((channel.electrode, channel.reference)) in pairs and index not in eeg.setup.bad
            (analysed if copy else left_out).append(channel)
    return ChannelCoverage(*(tuple(channel.label for channel in group) for group in (analysed, left_out)))
