"""Which traces a card shows."""

from collections.abc import Sequence
from dataclasses import replace

from eegreview.recording.model import Kind, Recording
from eegreview.signals.derivation import CHAINS, LONGITUDINAL
from eegreview.signals.montage import Headbox, Trace
from eegreview.signals.stream.input import AnalysisInput
from eegreview.timeline.spans import Span, union

_CHAIN_OF = [chain for chain, names in enumerate(CHAINS) for _ in names[1:]]
_OPPOSITE = {
    name: other
    for left, right in (CHAINS[:2], CHAINS[2:4])
    for pair in zip(left, right, strict=True)
    for name, other in (pair, pair[::-1])
}
_MIRROR_ROWS = [LONGITUDINAL.index((_OPPOSITE.get(a, a), _OPPOSITE.get(b, b))) for a, b in LONGITUDINAL]


class CardRows:
    """The derivations that the detectors read, and after them any other trace of the page, by label."""

    def __init__(self, recording: Recording, headbox: Headbox, page: Sequence[Trace]) -> None:
        self._headbox = headbox
        derivations = AnalysisInput(recording, headbox.setup).derivations
        self._traces: dict[str, Trace] = {}
        self._mirrors: dict[str, str] = {}
        for row, derivation in enumerate(derivations):
            if derivation is None:
                continue
            inputs = tuple(index for index, _ in derivation.terms)
            self._traces[derivation.label] = Trace(
                derivation.label,
                derivation.terms,
                inputs,
                tuple(name for name in derivation.label.split("-") if name in headbox.electrodes),
                calibrated=all(headbox.channels[index].calibrated for index in inputs),
                chain=_CHAIN_OF[row],
            )
            if mirror := derivations[_MIRROR_ROWS[row]]:
                self._mirrors[derivation.label] = mirror.label
        others = [replace(trace, gain=1.0) for trace in page if trace.label not in self._traces]
        self._usual = list(self._traces) or [trace.label for trace in others if trace.kind is Kind.EEG]
        self._traces.update((trace.label, trace) for trace in others)

    def traces(self, leading: Sequence[str], count: int, span: Span) -> tuple[Trace, ...]:
        """The leading ones and, as far as there is room, their mirror images and the rest, in page order."""
        for label in leading:
            first, _, second = label.partition("-")
            if label not in self._traces and (trace := self._headbox.trace((first, second))):
                self._traces[label] = replace(trace, label=label)
        ranked = dict.fromkeys([*leading, *(self._mirrors.get(label, "") for label in leading), *self._usual])
        chosen = [label for label in ranked if label in self._traces][:count]
        bad = self._headbox.setup.bad_within(*span)
        spaced = count >= len(LONGITUDINAL)  # a few rows lie evenly, on every card alike
        return tuple(
            replace(
                trace,
                chain=trace.chain if spaced else 0,
                bad_spans=union((one.start_s, one.stop_s) for one in bad if one.channel in trace.inputs),
            )
            for label, trace in self._traces.items()
            if label in chosen
        )
