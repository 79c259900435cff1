"""The pages that the reader picks for the report: taking one from the screen, and the list of them."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_button
from eegreview.report.draft import ChosenPage, Draft, page_values
from eegreview.review.review import Review

_TIME, _MONTAGE, _CAPTION = range(3)


def page_on_screen(viewer: Viewer) -> ChosenPage:
    (start_s, stop_s), options = viewer.page, viewer.options
    montage = viewer.display.montage.name
    return ChosenPage(start_s, stop_s - start_s, "", montage, options.sensitivity_uv_per_mm, options.filters)


def add_page(session: Session, page: ChosenPage) -> None:
    """The same page again takes the new caption, if there is one."""
    pages = Draft.stored_in(session.review.values).pages
    same = next((one for one in pages if replace(one, caption=page.caption) == page), page)
    kept = [one for one in pages if one is not same]
    values = page_values([*kept, replace(page, caption=page.caption or same.caption)])
    session.edit(Review.set_values, "Add a page to the report", values)


class ChosenPages(QWidget):
    def __init__(self, session: Session, viewer: Viewer) -> None:
        super().__init__()
        self._session, self._viewer = session, viewer
        self._pages: list[ChosenPage] = []
        self.table = table = QTableWidget(0, 3)
        table.setHorizontalHeaderLabels(["From", "Montage", "Caption (double-click to edit)"])
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        table.horizontalHeader().setHighlightSections(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(row_px := self.fontMetrics().height() + 7)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setTabKeyNavigation(False)
        table.setWordWrap(False)
        table.setShowGrid(False)
        table.setFixedHeight(4 * row_px + 4)
        self.add = make_button("Add the page on screen", self._add, "While reading: Ctrl+Shift+R")
        self.remove = make_button("Remove", self._remove)
        buttons = QVBoxLayout()
        buttons.addWidget(self.add)
        buttons.addWidget(self.remove)
        buttons.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(table, 1)
        layout.addLayout(buttons)
        self.setFocusProxy(table)
        self.setFixedHeight(table.height())
        table.itemChanged.connect(self._captioned)
        table.itemSelectionChanged.connect(self._enable)
        session.changed.connect(self._refresh)
        self._refresh()
        self._enable()

    def _refresh(self) -> None:
        if (pages := list(Draft.stored_in(self._session.review.values).pages)) == self._pages:
            return
        self._pages = pages
        self.table.setRowCount(0)
        self.table.setRowCount(len(pages))
        for row, page in enumerate(pages):
            for column, text in enumerate(
                (self._viewer.timeline.text(page.start_s), page.montage, page.caption)
            ):
                item = QTableWidgetItem(text)
                if column != _CAPTION:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.table.setItem(row, column, item)
        self.table.resizeColumnToContents(_TIME)
        self.table.resizeColumnToContents(_MONTAGE)

    def _enable(self) -> None:
        self.remove.setEnabled(self.table.selectionModel().hasSelection())

    def _add(self) -> None:
        add_page(self._session, page_on_screen(self._viewer))

    def _remove(self) -> None:
        rows = {index.row() for index in self.table.selectionModel().selectedRows()}
        kept = [page for row, page in enumerate(self._pages) if row not in rows]
        self._session.edit(Review.set_values, "Take a page out of the report", page_values(kept))

    def _captioned(self, item: QTableWidgetItem) -> None:
        if item.column() == _CAPTION and item.text() != (page := self._pages[item.row()]).caption:
            self._pages[item.row()] = replace(page, caption=item.text())
            self._session.edit(Review.set_values, "Caption a page of the report", page_values(self._pages))
