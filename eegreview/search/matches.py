"""What a search is given and what it finds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from eegreview.errors import AnalysisError
from eegreview.recording.model import Recording
from eegreview.timeline.spans import Span

LABEL = "Similar waveform"
"""What a match is called until the clinician names it."""
SHORTEST_S, LONGEST_S = 0.1, 3.0
LOWEST_LIKENESS = 0.3
"""Nothing below it is kept."""
LISTED_LIKENESS = 0.5
"""Where the command's list ends."""
USUAL_LIKENESS = 0.6
"""Where the slider starts."""
EDGE_SLACK_S = 0.02
"""A span that was chosen by hand may reach this far out of its segment."""


@dataclass(frozen=True)
class Pattern:
    """The span that holds the example."""

    at_s: float
    length_s: float

    def lies_in(self, recording: Recording) -> bool:
        start_s, stop_s = self.at_s + EDGE_SLACK_S, self.at_s + self.length_s - EDGE_SLACK_S
        return any(first_s <= start_s and stop_s <= last_s for first_s, last_s in recording.segments)

    def check(self, recording: Recording) -> None:
        """Raises an ``AnalysisError`` unless all of it was recorded."""
        if self.lies_in(recording):
            return
        span = f"{self.at_s:.10g} to {self.at_s + self.length_s:.10g} s"
        if self.at_s + self.length_s > recording.duration_s + EDGE_SLACK_S:
            raise AnalysisError(
                recording.path, f"it ends at {recording.duration_s:.10g} s, so it lacks {span}"
            )
        raise AnalysisError(recording.path, f"it has a gap within {span}")


@dataclass(frozen=True, eq=False)
class SearchResult:
    """Best first, beginning with the example itself. Each is as long as the pattern."""

    pattern: Pattern
    onsets_s: np.ndarray
    likeness: np.ndarray
    """From 0 to 1. It is no probability."""
    channels: tuple[str, ...]
    """Where the waveform is largest."""
    derivations: tuple[str, ...]
    """The traces that show it best."""
    searched: tuple[Span, ...]
    """The rest of the recorded time lacked the channels that carry the waveform."""
    notices: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(
            Pattern(**values["pattern"]),
            np.array(values["onsets_s"]),
            np.array(values["likeness"]),
            tuple(values["channels"]),
            tuple(values["derivations"]),
            tuple(map(tuple, values["searched"])),
            tuple(values["notices"]),
        )

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"onsets_s": self.onsets_s.tolist(), "likeness": self.likeness.tolist()}

    def count(self, least: float) -> int:
        """How many have at least this likeness."""
        return int(np.count_nonzero(self.likeness >= least - 1e-9))
