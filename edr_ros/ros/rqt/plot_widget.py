"""A small plot, drawn with QPainter so that the board needs nothing beyond Qt."""
from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.ros.rqt.qt import Qt, QtCore, QtGui, QtWidgets
from edr_ros.ros.rqt.style import CENTRE, LEFT, RIGHT, colour_of, scaled_font
from edr_ros.views.legend import WHITE, Rgb

GROUND: Rgb = (18, 22, 28)
GRID: Rgb = (44, 52, 62)
CAPTION: Rgb = (190, 198, 208)
CURSOR: Rgb = (56, 80, 120)
DOUBTFUL: Rgb = (104, 112, 122)
LIMIT: Rgb = (255, 110, 110)
MIN_LINES = 5  # the plot's least height, in lines of text


def _nothing() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class PlotPicture:
    """All that a plot shows. Values are NaN at gaps."""

    title: str
    detail: str = ''  # at the top right
    x: FloatArray = field(default_factory=_nothing)
    y: FloatArray = field(default_factory=_nothing)
    x_range: tuple[float, float] = (0.0, 1.0)
    y_range: tuple[float, float] = (0.0, 1.0)
    x_grid: float = 0.0  # the distance between vertical grid lines
    y_ticks: tuple[float, ...] = ()
    limits: tuple[float, ...] = ()
    marks: FloatArray = field(default_factory=_nothing)  # places in x, shown along the top
    cursor: float | None = None
    warning: str = ''  # why the curve is absent or cannot be trusted; it is then drawn grey


class Plot(QtWidgets.QWidget):
    """Shows one `PlotPicture`."""

    def __init__(self, ink: Rgb, dotted: bool = False) -> None:
        super().__init__()
        self.picture = PlotPicture('')
        self._ink = ink
        self._dotted = dotted  # so that a lone reading shows
        self.setFont(scaled_font(self.font(), 0.9))
        self.setMinimumHeight(MIN_LINES * self.fontMetrics().height())
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_picture(self, picture: PlotPicture) -> None:
        """Draw this from now on."""
        self.picture = picture
        self.setAccessibleName(f'{picture.title} {picture.warning}')
        self.update()

    def paintEvent(self, _event: QtGui.QPaintEvent) -> None:
        """Draw the picture."""
        picture, line = self.picture, self.fontMetrics().height()
        heading = QtCore.QRectF(6, 2, self.width() - 12, line)
        left = 2.0 * line if picture.y_ticks or picture.limits else 6.0
        area = QtCore.QRectF(left, line + 10, self.width() - left - 6, self.height() - line - 18)
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), colour_of(GROUND))
            painter.setPen(colour_of(self._ink))
            painter.drawText(heading, LEFT, picture.title)
            painter.setPen(colour_of(CAPTION))
            painter.drawText(heading, RIGHT, picture.detail)
            self._paint_grid(painter, area)
            painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
            self._paint_curve(painter, area)
            self._paint_marks(painter, area)
            if picture.warning:
                self._paint_warning(painter, area)

    def _across(self, area: QtCore.QRectF, x: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(x, self.picture.x_range, (area.left(), area.right())))

    def _up(self, area: QtCore.QRectF, y: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(y, self.picture.y_range, (area.bottom(), area.top())))

    def _paint_grid(self, painter: QtGui.QPainter, area: QtCore.QRectF) -> None:
        picture = self.picture
        painter.setPen(colour_of(GRID))
        if picture.x_grid:
            for x in self._across(area, np.arange(*picture.x_range[::-1], -picture.x_grid)):
                painter.drawLine(QtCore.QLineF(x, area.top(), x, area.bottom()))
        for value in (*picture.y_ticks, *picture.limits):
            y, is_limit = float(self._up(area, value)), value in picture.limits
            pen = QtGui.QPen(colour_of(LIMIT if is_limit else GRID))
            pen.setStyle(Qt.PenStyle.DashLine if is_limit else Qt.PenStyle.SolidLine)
            painter.setPen(pen)
            painter.drawLine(QtCore.QLineF(area.left(), y, area.right(), y))
            painter.setPen(colour_of(LIMIT if is_limit else CAPTION))
            painter.drawText(QtCore.QRectF(0, y - 20, area.left() - 4, 40), RIGHT, f'{value:g}')
        if picture.cursor is not None:
            x = float(self._across(area, picture.cursor))
            # A band, since a line could be taken for a beat.
            painter.fillRect(QtCore.QRectF(x + 1, area.top(), 8, area.height()), colour_of(CURSOR))

    def _paint_curve(self, painter: QtGui.QPainter, area: QtCore.QRectF) -> None:
        picture = self.picture
        ink = colour_of(DOUBTFUL if picture.warning else self._ink)
        x, y = thinned(picture.x, picture.y, max(1, int(area.width())))
        for part in _unbroken(y):
            points = QtGui.QPolygonF(list(map(QtCore.QPointF, self._across(area, x[part]).tolist(),
                                              self._up(area, y[part]).tolist())))
            painter.setPen(QtGui.QPen(ink, 1))  # Qt takes many times longer over a wider line
            painter.drawPolyline(points)
            if self._dotted:
                dot = QtGui.QPen(ink, 3.5)
                dot.setCapStyle(Qt.PenCapStyle.RoundCap)
                painter.setPen(dot)
                painter.drawPoints(points)

    def _paint_marks(self, painter: QtGui.QPainter, area: QtCore.QRectF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour_of(WHITE))
        for x in self._across(area, self.picture.marks):
            painter.drawEllipse(QtCore.QPointF(x, area.top() - 3), 2.5, 2.5)

    def _paint_warning(self, painter: QtGui.QPainter, area: QtCore.QRectF) -> None:
        painter.setFont(scaled_font(self.font(), 1.15, bold=True))
        box = painter.boundingRect(area, CENTRE, self.picture.warning)
        painter.fillRect(box.adjusted(-6, -2, 6, 2), colour_of(GROUND))
        painter.setPen(colour_of(WHITE))
        painter.drawText(area, CENTRE, self.picture.warning)


def thinned(x: FloatArray, y: FloatArray, pixels: int) -> tuple[FloatArray, FloatArray]:
    """The lowest and highest value in each pixel's worth of samples, so that no peak is lost."""
    step = len(y) // pixels
    if step <= 2:
        return x, y
    starts = np.arange(0, len(y), step)
    extremes = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)])
    falling = y[starts] > y[np.minimum(starts + step, len(y)) - 1]
    extremes[falling] = extremes[falling, ::-1]
    return np.repeat(x[starts], 2), extremes.ravel()


def _unbroken(values: FloatArray) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return map(slice, edges[::2], edges[1::2])
