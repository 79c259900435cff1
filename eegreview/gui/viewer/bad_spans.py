"""The menu that marks a channel as bad for part of the time, or as good again."""

import math
from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QMenu

from eegreview.gui.viewer.display_model import DisplayModel
from eegreview.gui.widgets.plain import menu_text
from eegreview.recording.model import BadSpan
from eegreview.signals.coverage import bad_span_words
from eegreview.timeline.position import Timeline

_MOST_CHANNELS = 8
_MOST_LISTED = 12


def fill_bad_span_menu(
    menu: QMenu, display: DisplayModel, timeline: Timeline, indices: Sequence[int]
) -> None:
    """Each channel for the selection or from the cursor on; then the nearest spans, to take back."""
    setup, selection, cursor_s = display.headbox.setup, timeline.selection_on_page, timeline.cursor_on_page_s

    def words(span: BadSpan) -> str:
        label = display.named(display.recording.channels[span.channel].label)
        return bad_span_words(span, label, timeline.text)

    def mark(span: BadSpan, bad: bool) -> None:
        display.edit_setup(display.headbox.setup.with_bad_span(span, bad=bad))
        display.message.emit(f"{'Bad' if bad else 'Good again'}: {words(span)}. Ctrl+Z takes it back.")

    def offer(span: BadSpan, bad: bool) -> None:
        menu.addAction(
            menu_text(f"{'Bad' if bad else 'Good again'}: {words(span)}"), partial(mark, span, bad)
        )

    menu.clear()
    from_s = selection.start_s if selection else timeline.start_s if cursor_s is None else cursor_s
    times = [(from_s, selection.stop_s)] if selection else []
    offered = []
    for start_s, stop_s in (*times, (from_s, math.inf)):
        for index in [index for index in indices if index not in setup.bad][:_MOST_CHANNELS]:
            bad_now = any(span.channel == index for span in setup.bad_within(start_s, start_s + 1e-3))
            offered.append(span := BadSpan(index, round(max(0.0, start_s), 3), round(stop_s, 3)))
            offer(span, not bad_now)
    if not indices:
        menu.addAction("First click a trace, or right-click its label").setEnabled(False)
    menu.addSeparator()
    spans = sorted(setup.bad_spans, key=lambda span: max(span.start_s - from_s, from_s - span.stop_s))
    for span in spans[:_MOST_LISTED]:
        if span not in offered and span.channel < len(display.recording.channels):
            offer(span, False)
