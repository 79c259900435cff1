"""Setting plain text and tables on sheets of paper, in tenths of a millimetre.

Everything is placed first and painted later, so that each sheet can say how many there are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTextLayout, QTextOption

from eegreview.gui.widgets.theme import LIGHT

MM = 10
_GAP = 3 * MM


@dataclass(frozen=True)
class Style:
    size_pt: float = 9.0
    bold: bool = False
    colour: str = LIGHT.ink

    @property
    def font(self) -> QFont:
        font = QFont()
        font.setPixelSize(round(self.size_pt * 25.4 / 72 * MM))
        font.setBold(self.bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # a search of the PDF must find "fi"
        return font

    @property
    def leading(self) -> float:
        return self.font.pixelSize() * 1.42


BODY, MUTED, HEADING = Style(), Style(colour=LIGHT.muted), Style(11, True, LIGHT.left)
Drawing = Callable[[QPainter], object]


@dataclass
class PaperSheet:
    area: QRectF
    landscape: bool = False
    drawings: list[Drawing] = field(default_factory=list)

    def write(self, x: float, top: float, text: str, style: Style, *, ends_at_x: bool = False) -> None:
        x -= QFontMetricsF(style.font).horizontalAdvance(text) if ends_at_x else 0

        def draw(painter: QPainter) -> None:
            painter.setFont(style.font)
            painter.setPen(QColor(style.colour))
            painter.drawText(QPointF(x, top + style.leading * 0.74), text)

        self.drawings.append(draw)

    def rule(
        self, y: float, colour: str = LIGHT.rule, left: float | None = None, right: float | None = None
    ) -> None:
        line = QLineF(left or self.area.left(), y, right or self.area.right(), y)

        def draw(painter: QPainter) -> None:
            painter.setPen(QPen(QColor(colour), 1.5))
            painter.drawLine(line)

        self.drawings.append(draw)


def wrapped(text: str, width: float, style: Style) -> list[str]:
    """The lines of a text. A word longer than a line is broken."""
    option, lines = QTextOption(), []
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    for paragraph in text.expandtabs(4).splitlines():
        units = paragraph.encode("utf-16-le", "replace")  # Qt counts UTF-16 units
        layout = QTextLayout(units.decode("utf-16-le"), style.font)
        layout.setTextOption(option)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            lines.append(units[2 * line.textStart() :][: 2 * line.textLength()].decode("utf-16-le"))
        layout.endLayout()
    return lines


def one_line(text: str, width: float, style: Style) -> str:
    """As much of the text as fits, with an ellipsis for the rest."""
    first, *more = wrapped(" ".join(text.split())[:1000], width - 5 * MM, style) or [""]
    return f"{first.rstrip()}…" if more else first


class Flow:
    """Fills sheets from the top, and starts a new one where something does not fit."""

    def __init__(self, paper: QSizeF) -> None:
        self._paper = paper
        self.sheets: list[PaperSheet] = []
        self.y = 0.0
        self.new_sheet()

    @property
    def sheet(self) -> PaperSheet:
        return self.sheets[-1]

    @property
    def room(self) -> float:
        return self.sheet.area.bottom() - self.y

    def new_sheet(self, landscape: bool = False) -> None:
        size, side = (self._paper.transposed(), 10 * MM) if landscape else (self._paper, 18 * MM)
        self.sheets.append(
            PaperSheet(QRectF(QPointF(), size).adjusted(side, 18 * MM, -side, -16 * MM), landscape)
        )
        self.y = self.sheet.area.top()

    def need(self, height: float) -> bool:
        """Returns whether that took a new sheet."""
        if full := height > self.room and self.y > self.sheet.area.top():
            self.new_sheet(self.sheet.landscape)
        return full

    def heading(self, text: str, following: float = 14 * MM) -> None:
        self.y += 4 * MM * (self.y > self.sheet.area.top())
        self.need(HEADING.leading + 2 * MM + following)
        self.paragraph(text, HEADING)
        self.sheet.rule(self.y)
        self.y += 1.5 * MM

    def paragraph(self, text: str, style: Style = BODY) -> None:
        self.row([text], [1.0], [style])

    def row(
        self,
        cells: Sequence[str],
        shares: Sequence[float],
        styles: Sequence[Style],
        turned: Callable[[], object] = str,
    ) -> None:
        """Cells side by side, kept on one sheet unless they are long. ``turned`` heads each new sheet."""
        area, leading = self.sheet.area, max(style.leading for style in styles)
        lefts = [area.left() + area.width() * sum(shares[:column]) for column in range(len(shares))]
        widths = [area.width() * share - _GAP for share in shares]
        columns = [wrapped(*cell) for cell in zip(cells, widths, styles, strict=True)]
        count = max(map(len, columns))
        for number in range(count):
            if self.need(leading * (1 if number else min(count, 4))):
                turned()
            for left, lines, style in zip(lefts, columns, styles, strict=True):
                if number < len(lines):
                    self.sheet.write(left, self.y, lines[number], style)
            self.y += leading

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        for fact in facts:
            self.row(fact, (0.19, 0.81), (MUTED, BODY))

    def facts_in_two_columns(self, facts: Sequence[tuple[str, str]]) -> None:
        half = (len(facts) + 1) // 2
        for left, right in zip(facts[:half], [*facts[half:], ("", "")], strict=False):
            self.row((*left, *right), (0.19, 0.33, 0.13, 0.35), (MUTED, BODY, MUTED, BODY))

    def table(self, titles: Sequence[str], shares: Sequence[float], rows: Sequence[Sequence[str]]) -> None:
        def head() -> None:
            self.row(titles, shares, [MUTED] * len(titles))

        head()
        for cells in rows:
            self.sheet.rule(self.y + 0.5 * MM, LIGHT.grid)
            self.y += MM
            self.row(cells, shares, [BODY] * len(cells), head)

    def picture(self, height: float, draw: Callable[[QPainter, QRectF], object]) -> None:
        self.need(height)
        rect = QRectF(self.sheet.area.left(), self.y, self.sheet.area.width(), height)
        self.sheet.drawings.append(lambda painter: draw(painter, rect))
        self.y += height
