"""What lies over the recording. The viewer writes it; page and strip only read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from eegreview.gui.drawing.page_events import EventIndex
from eegreview.gui.drawing.score_lanes import ScoreLanes


@dataclass
class Overlays:
    events: EventIndex = field(default_factory=EventIndex)
    compared: EventIndex = field(default_factory=EventIndex)
    current_id: str | None = None
    overlay: ScoreLanes = field(default_factory=ScoreLanes)
    trends: Mapping[str, np.ndarray] = field(default_factory=dict)
    seen_s: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    snap_points_s: np.ndarray | None = None
