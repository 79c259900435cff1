"""Montages, and the traces that one gives on a particular recording."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from eegreview.recording.labels import electrode_named
from eegreview.recording.model import Channel, ChannelSetup, Kind
from eegreview.signals import scalp
from eegreview.signals.derivation import ELECTRODES, Derivation, Wiring
from eegreview.timeline.spans import Span

AVERAGE = "Avg"
LAPLACIAN = "Lap"
Pair = tuple[str, str]
"""An electrode or channel label, less another, ``AVERAGE``, ``LAPLACIAN`` or nothing (as recorded)."""

_STAND_INS = {"A1": "M1", "A2": "M2"}
_NEIGHBOUR_WITHIN = 0.63
"""In head radii: the nearest neighbours of a 10-20 electrode, without the diagonal ones."""
_CONTACT = re.compile(
    r"(?:(?:EEG|POL|SEEG|ECOG) )?(\D+?|[^\W_]+?\D) ?(\d{1,3})(?: ?[-:_ ] ?(.+))?", re.IGNORECASE
)
"""A shaft, a number and perhaps a reference: ``LA1``, ``EEG LA1-LE`` or ``F3C1``."""
_WORDS = {"avg": AVERAGE, "av": AVERAGE, "average": AVERAGE, "lap": LAPLACIAN, "ref": ""}
"""What a montage file may call its references."""
_POLYGRAPHY = (Kind.EOG, Kind.EMG, Kind.ECG)


@dataclass(frozen=True)
class Montage:
    name: str
    chains: tuple[tuple[Pair, ...], ...] = ()
    """Groups of rows, drawn a little apart."""


AS_RECORDED = Montage("As recorded")
CONTACTS = Montage("Neighbouring contacts")
"""Bipolar along each depth electrode or strip: channels that differ only in their number."""


@dataclass(frozen=True)
class Trace:
    """One row of a page."""

    label: str
    terms: tuple[tuple[int, float], ...]
    """Channel index and weight."""
    inputs: tuple[int, ...]
    """The channels that the label names, as against those that only make up its reference."""
    electrodes: tuple[str, ...] = ()
    kind: Kind = Kind.EEG
    unit: str = "µV"
    calibrated: bool = True
    chain: int = 0
    bad: bool = False
    gain: float = 1.0
    bad_spans: tuple[Span, ...] = ()
    """Where it is bad on a page that also shows it good."""

    @property
    def side(self) -> int:
        """-1 left, 1 right, 0 midline, across it or unknown."""
        total = sum(map(scalp.side, set(self.electrodes) - scalp.EARS or self.electrodes))
        return (total > 0) - (total < 0)

    @property
    def voltage(self) -> bool:
        """Whether it is filtered and drawn negative up."""
        return self.unit == "µV" or self.kind is not Kind.OTHER


@dataclass(frozen=True)
class MontageLayout:
    """What a montage gives. ``problem`` says why there are no traces, or which are missing."""

    traces: tuple[Trace, ...]
    problem: str = ""


class Headbox:
    """A recording's channels as the clinician has set them up, from which montages are derived."""

    def __init__(self, channels: Sequence[Channel], setup: ChannelSetup | None = None) -> None:
        self.setup = setup or ChannelSetup()
        self.channels = self.setup.apply(channels)
        self._by_label = {channel.label: index for index, channel in reversed(list(enumerate(self.channels)))}
        wired = [
            replace(channel, kind=Kind.EEG, electrode=f"#{index}")
            if channel.unit == "µV" and not channel.electrode
            else channel
            for index, channel in enumerate(self.channels)
        ]
        self._layouts: dict[tuple[Montage, bool], MontageLayout] = {}
        self._recorded_channels = channels
        self._without: dict[frozenset[int], Headbox] = {}
        self._all = Wiring(wired)
        self._good = Wiring(wired, self.setup.bad)
        self.electrodes = Wiring(self.channels).electrodes

    @cached_property
    def averaged(self) -> tuple[str, ...]:
        """The good scalp electrodes that share a reference; none if too few do to stand for the head."""
        on_scalp = [name for name in self._good.electrodes if name not in scalp.EARS and scalp.position(name)]
        for first in on_scalp[: len(on_scalp) // 5 + 1]:
            joined = [name for name in on_scalp if name == first or self._good.between(name, first)]
            if len(joined) >= max(3, 0.8 * len(on_scalp)):
                return tuple(joined)
        return ()

    def without(self, bad: frozenset[int]) -> "Headbox":
        """With these channels bad too."""
        if bad not in self._without:
            self._without[bad] = Headbox(
                self._recorded_channels, replace(self.setup, bad=self.setup.bad | bad)
            )
        return self._without[bad]

    def layout(self, montage: Montage, others: bool = False) -> MontageLayout:
        """The montage's rows, then EOG, EMG and ECG, and with ``others`` every channel that is left."""
        if (montage, others) not in self._layouts:
            self._layouts[montage, others] = self._lay_out(montage, others)
        return self._layouts[montage, others]

    def _lay_out(self, montage: Montage, others: bool) -> MontageLayout:
        if montage == AS_RECORDED:
            traces = self._as_recorded(range(len(self.channels)), 0)
            return MontageLayout(tuple(traces), "" if traces else "This file holds no signals.")
        chains = self._contact_chains() if montage == CONTACTS else montage.chains
        found = [(pair, self.trace(pair, chain)) for chain, pairs in enumerate(chains) for pair in pairs]
        traces = [trace for _, trace in found if trace]
        lacking = [pair for pair, trace in found if not trace]
        if not traces:
            return MontageLayout((), f"{montage.name} cannot be shown: {self.why_not(lacking)}.")
        problem = f"{montage.name} lacks {len(lacking)} of {len(found)} rows: {self.why_not(lacking)}."
        used = {index for trace in traces for index in trace.inputs}
        left = [index for index in range(len(self.channels)) if index not in used]
        extra = [index for kind in _POLYGRAPHY for index in left if self.channels[index].kind is kind]
        if others:
            extra += [index for index in left if index not in extra and not self.channels[index].electrode]
        return MontageLayout((*traces, *self._as_recorded(extra, len(chains))), problem if lacking else "")

    def suits(self, montage: Montage) -> bool:
        """Whether the montage shows enough of this recording's EEG to open with."""
        rows = sum(trace.kind is Kind.EEG for trace in self.layout(montage).traces)
        return rows > 0 and rows >= min(8, sum(channel.kind is Kind.EEG for channel in self.channels) / 2)

    def trace(self, pair: Pair, chain: int = 0) -> Trace | None:
        first, second = pair = self._spelled(pair)
        if not second:
            index = self._by_label.get(first)
            if index is None:
                index = next((at for at, one in enumerate(self.channels) if one.electrode == first), None)
            return None if index is None else self._recorded(index, chain)
        names = [self._stand_in(name) for name in pair]
        nodes = [self._node(name) for name in names]
        if second in (AVERAGE, LAPLACIAN):
            derivation, nodes = self._against_mean(nodes[0], second), nodes[:1]
        else:
            derivation = self._between(*nodes)
        if derivation is None:
            return None
        inputs = tuple(index for index, _ in derivation.terms)
        if len(nodes) == 1:
            shares = {
                index: abs(weight) / self.channels[index].correction for index, weight in derivation.terms
            }
            inputs = (max(shares, key=shares.__getitem__),)
        return Trace(
            label="-".join(self._short(names)),
            terms=derivation.terms,
            inputs=inputs,
            electrodes=tuple(node for node in nodes if node in self.electrodes),
            kind=Kind.EEG if nodes[0] in self.electrodes else self.channels[inputs[0]].kind,
            calibrated=all(self.channels[index].calibrated for index in inputs),
            chain=chain,
            bad=not self.setup.bad.isdisjoint(inputs),
        )

    def why_not(self, pairs: Sequence[Pair]) -> str:
        """Why the file cannot give these rows, as the end of a sentence."""
        if not pairs:
            return "no channels are numbered contacts, such as LA1 and LA2"
        names = dict.fromkeys(self._stand_in(name) for pair in pairs for name in self._spelled(pair))
        known = {"", AVERAGE, LAPLACIAN, *self.electrodes, *self._by_label}
        absent = [name for name in names if name not in known]
        if absent and not self.electrodes:
            return "no channel is named after a scalp electrode (assign them under Montage, Channels)"
        if absent:
            return f"the file has no {', '.join(absent[:8])}{' and others' if len(absent) > 8 else ''}"
        if len(self.electrodes) >= 3 and not Wiring(self.channels).referential:
            return "the file is recorded bipolar, and these electrodes have no reference in common"
        return "too few good channels share a reference"

    def _spelled(self, pair: Pair) -> Pair:
        """In this recording's words: a montage file may say ``FP1`` for Fp1, and ``T3`` for T7."""

        def spelled(name: str) -> str:
            if name in self._by_label or name in self.electrodes:
                return name
            electrode = electrode_named(name)
            if electrode in self.electrodes:
                return electrode or name
            return self._by_plain_name.get(name.strip().casefold()) or electrode or name

        first, second = pair
        return spelled(first), _WORDS.get(second.casefold(), spelled(second))

    @cached_property
    def _by_plain_name(self) -> dict[str, str]:
        """Labels by their lower case, and those of contacts also without prefix and reference."""
        contacts = filter(None, map(_CONTACT.fullmatch, self._by_label))
        names = {(match[1] + match[2]).casefold(): match[0] for match in contacts if _is_referential(match)}
        return names | {label.casefold(): label for label in self._by_label if label}

    def _stand_in(self, name: str) -> str:
        other = _STAND_INS.get(name)
        return other if name not in self.electrodes and other and other in self.electrodes else name

    def _node(self, name: str) -> str:
        if name in self.electrodes or name not in self._by_label:
            return name
        index = self._by_label[name]
        return self.channels[index].electrode or f"#{index}"

    def _short(self, names: Sequence[str]) -> list[str]:
        """Contacts without their prefix, and without a reference that says nothing about the row."""
        matches = [None if name in self.electrodes else _CONTACT.fullmatch(name) for name in names]
        shared = len({match and match[3] for match in matches}) == 1
        return [
            match[1] + match[2] if match and (shared or _is_referential(match)) else name
            for name, match in zip(names, matches, strict=True)
        ]

    def _between(self, positive: str, negative: str) -> Derivation | None:
        direct, good = self._all.between(positive, negative), self._good.between(positive, negative)
        return good if good and direct and len(good.terms) == len(direct.terms) else direct

    def _against_mean(self, node: str, reference: str) -> Derivation | None:
        others = list(self.averaged)
        if reference == LAPLACIAN:
            place = scalp.position(node)
            others = [
                name
                for name in others
                if place and name != node and name in ELECTRODES
                if math.dist(place, scalp.position(name) or place) < _NEIGHBOUR_WITHIN
            ]
        if len(others) < 2:
            return None
        return self._good.against_mean(node, others) or self._all.against_mean(node, others)

    def _recorded(self, index: int, chain: int) -> Trace:
        channel = self.channels[index]
        assigned = index in self.setup.assigned
        return Trace(
            label=f"{channel.label} ({channel.electrode})" if assigned else channel.label,
            terms=((index, channel.correction),),
            inputs=(index,),
            electrodes=tuple(
                name for name in (channel.electrode, channel.reference) if name and name in self.electrodes
            ),
            kind=channel.kind,
            unit=channel.unit,
            calibrated=channel.calibrated,
            chain=chain,
            bad=index in self.setup.bad,
        )

    def _as_recorded(self, indices: Sequence[int], chain: int) -> list[Trace]:
        traces: list[Trace] = []
        repeats: Counter[str] = Counter()
        for index in indices:
            if self.channels[index].kind is Kind.SPACER:
                chain += 1
                continue
            trace = self._recorded(index, chain)
            repeats[trace.label] += 1
            if repeats[trace.label] > 1:
                trace = replace(trace, label=f"{trace.label} ({repeats[trace.label]})")
            traces.append(trace)
        return traces

    def _contact_chains(self) -> tuple[tuple[Pair, ...], ...]:
        shafts: dict[tuple[str, str], dict[int, str]] = {}
        for channel in self.channels:
            match = _CONTACT.fullmatch(channel.label)
            if match and channel.unit == "µV" and channel.kind in (Kind.EEG, Kind.OTHER):
                shafts.setdefault((match[1], (match[3] or "").casefold()), {})[int(match[2])] = channel.label
        chains = (
            tuple((shaft[low], shaft[high]) for low, high in pairwise(sorted(shaft)) if high == low + 1)
            for shaft in shafts.values()
            # On the scalp, C3 and C4 are no neighbours.
            if not all(self.channels[self._by_label[label]].electrode for label in shaft.values())
        )
        return tuple(chain for chain in chains if chain)


def _is_referential(contact: re.Match[str]) -> bool:
    """Whether what follows a contact's name is no second contact."""
    reference = (contact[3] or "").upper()
    return reference in ("G2", "CS2") or not any(character.isdigit() for character in reference)
