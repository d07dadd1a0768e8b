"""The list of casualties. Its rows move, so the selection is kept by id and never by row."""
from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any

from edr_ros.monitor.reading import Reading
from edr_ros.ros.rqt.qt import Qt, QtCore, QtGui, QtWidgets
from edr_ros.ros.rqt.style import (
    CENTRE,
    LEFT,
    RIGHT,
    badge_width,
    colour_of,
    paint_badge,
    plain_tip,
    scaled_font,
    wrapped,
)
from edr_ros.support.bounded import keep_newest
from edr_ros.support.text import cell, printable
from edr_ros.triage.attention import Attention
from edr_ros.views.legend import (
    ATTENTION,
    URGENT,
    WHITE,
    attention_mark,
    breaths_text,
    colour_word,
    duration_text,
    position_text,
    reason_with_traits,
)
from edr_ros.views.roster import Listing

# Each column's heading, its tooltip, and the widest text that it has room for.
COLUMNS = (
    ('!', 'Needs attention: !! urgently, ! a check, ~ the patch', '!!!'),
    ('Triage', 'A question mark means provisional: some steps are unchecked', 'UNKNOWN'),
    ('Id', "The casualty's id", 'MMMM-00'),
    ('Breaths', 'Breaths a minute. A dash means withheld, and brackets the last rate',
     '00 s ago '),
    ('Beats', 'Heartbeats a minute. A dash means withheld', 'Beats'),
    ('Conf.', 'Confidence in the breathing rate', '100 %'),
    ('Heard', 'Time since the newest reading', 'no patch'),
    ('X, Y', 'Where the casualty is, in metres', '-00.0, -00.0'),
    ('Reason', 'Why the casualty has this colour', ''),
)
MARK, TRIAGE, ID, BREATHS, BEATS, CONFIDENCE, AGE, PLACE, REASON = range(len(COLUMNS))
AIM_S = 1.5  # rows keep their order for this long after the pointer moves over them
MAX_HOLD_S = 4.0  # the longest that they keep it, so that a new red soon reaches the top
MIN_REASON_COLUMNS = 42  # with less room in its column, a reason goes below the other cells
PADDING_PX = 5
_MARK_INKS = {Attention.URGENT: (URGENT, WHITE), Attention.CHECK: (ATTENTION, (0, 0, 0))}

_Role = Qt.ItemDataRole
_View = QtWidgets.QAbstractItemView


def cells(listing: Listing) -> tuple[str, ...]:
    """The text of each column."""
    state, assessment = listing.state, listing.state.assessment
    reading = state.reading or Reading()
    measured = math.isfinite(reading.breaths_per_minute)
    age = 'no patch' if listing.age_s is None else duration_text(listing.age_s)
    return (attention_mark(assessment), colour_word(assessment),
            printable(state.casualty_id), breaths_text(state, '\n'),
            cell(reading.beats_per_minute),
            f'{cell(100 * reading.confidence)} %' if measured else '-',
            f'STALE\n{age}' if listing.stale else age, position_text(state, '\n'),
            reason_text(listing))


def reason_text(listing: Listing) -> str:
    """The reason for the colour, prefixed by any discharge and traits such as 'child'."""
    state, left = listing.state, 'DISCHARGED; '
    if departure := state.care.departure:
        left = printable(f'LEFT in {departure.vehicle} for {departure.destination}; ')
    return left * state.discharged + reason_with_traits(state, listing.now_s)


class _Model(QtCore.QAbstractTableModel):
    """Makes text only for the rows that are in sight."""

    def __init__(self, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self.listings: list[Listing] = []
        self._cells: dict[int, tuple[str, ...]] = {}

    def replace(self, listings: Sequence[Listing]) -> None:
        before, after, root = len(self.listings), len(listings), QtCore.QModelIndex()
        if after > before:
            self.beginInsertRows(root, before, after - 1)
        elif after < before:
            self.beginRemoveRows(root, after, before - 1)
        self.listings, self._cells = list(listings), {}
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        if after:
            self.dataChanged.emit(self.index(0, 0), self.index(after - 1, REASON))

    def row_cells(self, row: int) -> tuple[str, ...]:
        if row not in self._cells:
            self._cells[row] = cells(self.listings[row])
        return self._cells[row]

    def rowCount(self, parent: Any = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.listings)

    def columnCount(self, parent: Any = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(COLUMNS)

    def headerData(self, section: int, orientation: Any, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        heading, tip, _ = COLUMNS[section]
        return heading if role == _Role.DisplayRole else tip if role == _Role.ToolTipRole else None

    def data(self, index: Any, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.row_cells(index.row())[index.column()]
        if role == _Role.ToolTipRole:
            texts = self.row_cells(index.row())
            return plain_tip(f'{texts[ID]}: {texts[TRIAGE]}', texts[REASON])
        return None


class _Painter(QtWidgets.QStyledItemDelegate):
    """Draws the cells itself, since Qt's default makes seven calls into Python for each."""

    def __init__(self, model: _Model, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self._model = model

    def paint(self, painter: QtGui.QPainter, option: Any, index: Any) -> None:
        column, listing = index.column(), self._model.listings[index.row()]
        text, palette = self._model.row_cells(index.row())[column], option.palette
        selected = option.state & QtWidgets.QStyle.StateFlag.State_Selected
        if selected:
            painter.fillRect(option.rect, palette.highlight())
        box = QtCore.QRectF(option.rect).adjusted(4, 1, -4, -1)
        box.setHeight(2 * option.fontMetrics.height() + PADDING_PX - 3)
        painter.save()
        font = QtGui.QFont(option.font)
        font.setBold(column < BREATHS or (column == BREATHS and not listing.state.last_rate)
                     or (column == AGE and listing.stale))
        painter.setFont(font)
        painter.setPen((palette.highlightedText() if selected else palette.text()).color())
        if column == TRIAGE:
            paint_badge(painter, box.adjusted(0, 3, 0, -3), listing.state.assessment.colour, text)
        elif column == MARK and text:
            if inks := _MARK_INKS.get(listing.state.assessment.attention):
                painter.fillRect(box.adjusted(0, 3, 2, -3), colour_of(inks[0]))
                painter.setPen(colour_of(inks[1]))
            painter.drawText(box.adjusted(0, 0, 2, 0), CENTRE, text)
        elif column == ID:  # ids differ at their ends
            painter.drawText(box, LEFT, painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideMiddle, int(box.width())))
        elif column != REASON:  # the table draws the reason, which may extend beyond its cell
            painter.drawText(box, RIGHT, text)
        painter.restore()


class CasualtyTable(QtWidgets.QTableView):
    """Emits `chosen` with an id when the user picks a row, and at no other time."""

    chosen = QtCore.Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self._updating = False
        self._wrapped: dict[tuple[str, int], list[str]] = {}
        self._aimed_wall_s = self._sorted_wall_s = -math.inf
        self.setModel(self._model)
        self.setItemDelegate(_Painter(self._model, self))
        self.setSelectionBehavior(_View.SelectionBehavior.SelectRows)
        self.setSelectionMode(_View.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(_View.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setMouseTracking(True)
        self._size_sections()
        self.selectionModel().selectionChanged.connect(self._announce)

    def ids(self) -> list[str]:
        """The casualties' ids, from the top row down."""
        return [each.state.casualty_id for each in self._model.listings]

    def show_listings(self, listings: Sequence[Listing], selected_id: str | None) -> None:
        """Show these rows, with the highlight on one casualty wherever they now stand."""
        self._updating = True
        self.setAutoScroll(False)  # the view stays where the user has put it
        self._model.replace(self._ordered(listings))
        self._fit_rows()
        ids = self.ids()
        if selected_id in ids:
            self.setCurrentIndex(self._model.index(ids.index(selected_id), ID))
        else:
            self.selectionModel().clear()
        self.setAutoScroll(True)
        self._updating = False

    def reason_at(self, row: int) -> tuple[QtCore.QRect, list[str]]:
        """A row's whole reason in lines, and their place in the viewport."""
        left_px, top_px, width_px = self._reason_place()
        lines = self._lines(self._model.listings[row], width_px)
        return QtCore.QRect(left_px, self.rowViewportPosition(row) + top_px, width_px,
                            self.rowHeight(row) - top_px - 2), lines

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        """Draw the cells, and then the reasons of the rows in sight."""
        super().paintEvent(event)
        last, palette = self.rowAt(event.rect().bottom()), self.palette()
        with QtGui.QPainter(self.viewport()) as painter:
            for row in range(max(0, self.rowAt(event.rect().top())),
                             last + 1 if last >= 0 else self._model.rowCount()):
                selected = self.selectionModel().isRowSelected(row, QtCore.QModelIndex())
                painter.setPen((palette.highlightedText() if selected else palette.text()).color())
                box, lines = self.reason_at(row)
                painter.drawText(box, LEFT, '\n'.join(lines))

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        """Wrap the reasons anew."""
        super().resizeEvent(event)
        self._fit_rows()

    def mouseMoveEvent(self, _event: QtGui.QMouseEvent) -> None:
        """Note that the user is aiming at a row. A drag selects nobody else."""
        self._aimed_wall_s = time.monotonic()

    def mouseReleaseEvent(self, _event: QtGui.QMouseEvent) -> None:
        """Ignore the release: the press selects, and the rows may have moved since."""

    def keyboardSearch(self, _text: str) -> None:
        """Turn off Qt's type-to-select, so that stray typing selects nobody."""

    def _ordered(self, listings: Sequence[Listing]) -> Sequence[Listing]:
        """The rows by urgency, or in their present order while the user is about to click."""
        wall_s = time.monotonic()
        if wall_s - self._aimed_wall_s > AIM_S or wall_s - self._sorted_wall_s > MAX_HOLD_S:
            self._sorted_wall_s = wall_s
            return listings
        rows = {casualty_id: row for row, casualty_id in enumerate(self.ids())}
        return sorted(listings, key=lambda each: rows.get(each.state.casualty_id, len(rows)))

    def _reason_place(self) -> tuple[int, int, int]:
        """Left, top and width within a row: in the last column, or else below the others."""
        metrics, whole_px = self.fontMetrics(), self.viewport().width()
        left_px, top_px = self.columnViewportPosition(REASON), 0
        if whole_px - left_px < MIN_REASON_COLUMNS * metrics.averageCharWidth():
            left_px, top_px = self.columnWidth(MARK) - PADDING_PX, 2 * metrics.height() + 2
        return left_px + 2 * PADDING_PX, top_px, whole_px - left_px - 3 * PADDING_PX

    def _lines(self, listing: Listing, width_px: int) -> list[str]:
        key = reason_text(listing), width_px
        if key not in self._wrapped:
            keep_newest(self._wrapped, key, wrapped(key[0], self.fontMetrics(), width_px),
                        2 * self._model.rowCount())
        return self._wrapped[key]

    def _fit_rows(self) -> None:
        (_, top_px, width_px), line_px = self._reason_place(), self.fontMetrics().lineSpacing()
        for row, listing in enumerate(self._model.listings):
            count = max(len(self._lines(listing, width_px)), 1 if top_px else 2)
            self.setRowHeight(row, top_px + count * line_px + PADDING_PX + 1)

    def _announce(self, *_change: object) -> None:
        rows = self.selectionModel().selectedRows()
        if rows and not self._updating:
            self.chosen.emit(self._model.listings[rows[0].row()].state.casualty_id)

    def _size_sections(self) -> None:
        metrics = QtGui.QFontMetrics(scaled_font(self.font(), bold=True))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(2 * metrics.height() + 5)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setSectionsClickable(False)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(metrics.height())
        header.resizeSection(REASON, metrics.height())
        for column, (_, _, widest) in enumerate(COLUMNS[:REASON]):
            width = (badge_width(metrics, widest) if column == TRIAGE
                     else metrics.horizontalAdvance(widest))
            header.resizeSection(column, width + 9)
