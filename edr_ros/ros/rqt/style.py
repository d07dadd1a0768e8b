"""The board's small parts: labels that never render markup, and a category's badge."""
from __future__ import annotations

import html

from edr_ros.ros.rqt.qt import Qt, QtCore, QtGui, QtWidgets
from edr_ros.support.text import printable
from edr_ros.triage.observation import Colour
from edr_ros.views.legend import SYMBOLS, Rgb

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
# It sets both text and background colour, so that it reads the same in light and dark themes.
ALERT_STYLE = 'background: #4a148c; color: white; padding: 5px 8px; border-radius: 3px;'


def plain_label(text: str = '', *, bold: bool = False, scale: float = 1.0,
                wrap: bool = False) -> QtWidgets.QLabel:
    """A label that never reads its text as markup. One that wraps also never widens its window."""
    label = QtWidgets.QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setFont(scaled_font(label.font(), scale, bold))
    if wrap:
        policy = QtWidgets.QSizePolicy.Policy
        label.setSizePolicy(policy.Ignored, policy.Preferred)
        label.setWordWrap(True)
    return label


def scaled_font(font: QtGui.QFont, scale: float = 1.0, bold: bool = False) -> QtGui.QFont:
    """A copy of the font, so that sizes follow the user's own."""
    font = QtGui.QFont(font)
    font.setPointSizeF(QtGui.QFontInfo(font).pointSizeF() * scale)
    font.setBold(bold)
    return font


def wrapped(text: str, metrics: QtGui.QFontMetrics, width_px: int) -> list[str]:
    """The text broken at its spaces, into lines of that width."""
    lines: list[str] = []
    for word in text.split():
        if lines and metrics.horizontalAdvance(f'{lines[-1]} {word}') <= width_px:
            lines[-1] += f' {word}'
        else:
            lines.append(word)
    return lines


def plain_tip(*lines: str) -> str:
    """A tooltip that shows the lines as they are. Qt has no plain mode for these, so escape."""
    return ''.join(f'<p>{html.escape(printable(line))}</p>' for line in lines)


def colour_of(rgb: Rgb) -> QtGui.QColor:
    """The colour for Qt."""
    return QtGui.QColor(*rgb)


def paint_badge(painter: QtGui.QPainter, box: QtCore.QRectF, colour: Colour, text: str) -> None:
    """The category's colour, with its shape and the text on it."""
    symbol = SYMBOLS[colour]
    painter.save()
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    painter.setPen(QtGui.QColor(128, 128, 128))  # so that black shows in a dark theme
    painter.setBrush(colour_of(symbol.fill))
    painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)

    radius = painter.fontMetrics().height() * 0.42
    centre = QtCore.QPointF(box.left() + 1.8 * radius, box.center().y())
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour_of(symbol.ink))
    painter.drawPolygon(QtGui.QPolygonF([centre + QtCore.QPointF(x * radius, -y * radius)
                                         for x, y in symbol.outline]))
    painter.setPen(colour_of(symbol.ink))
    painter.drawText(box.adjusted(3.4 * radius, 0, 0, 0), LEFT, text)
    painter.restore()


def badge_width(metrics: QtGui.QFontMetrics, text: str) -> int:
    """The room that a badge needs."""
    return metrics.horizontalAdvance(text) + 2 * metrics.height()


class Badge(QtWidgets.QWidget):
    """A badge by itself. It is pale while disabled."""

    def __init__(self, scale: float = 1.0) -> None:
        super().__init__()
        self.colour, self.text = Colour.UNKNOWN, ''
        self.setFont(scaled_font(self.font(), scale, bold=True))

    def show_category(self, colour: Colour, text: str) -> None:
        """Change what it says."""
        if (colour, text) != (self.colour, self.text):
            self.colour, self.text = colour, text
            metrics = self.fontMetrics()
            self.setFixedSize(badge_width(metrics, text), round(1.5 * metrics.height()))
            self.setAccessibleName(text)
            self.update()

    def paintEvent(self, _event: QtGui.QPaintEvent) -> None:
        """Draw it."""
        with QtGui.QPainter(self) as painter:
            painter.setOpacity(1.0 if self.isEnabled() else 0.35)
            paint_badge(painter, QtCore.QRectF(self.rect()), self.colour, self.text)
