"""The selected casualty's observations, any of which can be withdrawn."""
from __future__ import annotations

import time
from collections.abc import Sequence

from edr_ros.ros.rqt.qt import Qt, QtCore, QtWidgets
from edr_ros.ros.rqt.style import plain_label, plain_tip
from edr_ros.support.text import printable
from edr_ros.views.observation_log import LogLine

LEAST_CHARACTERS = 20


class HistoryRow(QtWidgets.QWidget):
    """Nothing is chosen until the user chooses, and a new line never moves that choice."""

    withdrawn = QtCore.Signal(str)  # an observation's id

    def __init__(self) -> None:
        super().__init__()
        self._lines: Sequence[LogLine] | None = None
        self.choice = QtWidgets.QComboBox()
        self.choice.setSizeAdjustPolicy(
            QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.setMinimumContentsLength(LEAST_CHARACTERS)
        self.button = QtWidgets.QPushButton('Withdraw')
        self.button.setToolTip(plain_tip('It will count as never sent, and stays in the history.'))
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(plain_label('History'))
        row.addWidget(self.choice, 1)
        row.addWidget(self.button)
        self.choice.currentIndexChanged.connect(self._review)
        self.button.clicked.connect(self._withdraw)

    def show_lines(self, lines: Sequence[LogLine]) -> None:
        """Show these, the newest first. An open list stays as it is under the pointer."""
        if lines == self._lines or self.choice.view().isVisible():
            return
        self._lines, chosen = lines, self.choice.currentData()
        self.choice.clear()
        self.choice.addItem(f'{len(lines)} observation{"s" * (len(lines) != 1)}', '')
        for line in lines:
            observation = line.observation
            text = printable(f'{time.strftime("%H:%M:%S", time.localtime(observation.time_s))} '
                             f'{"WITHDRAWN " * line.withdrawn}'
                             f'{observation.observer or "Responder"}: {line.words}')
            self.choice.addItem(text, '' if line.withdrawn else observation.observation_id)
            self.choice.setItemData(self.choice.count() - 1, plain_tip(text),
                                    Qt.ItemDataRole.ToolTipRole)
        self.choice.setCurrentIndex(max(0, self.choice.findData(chosen)))
        self._review()

    def _review(self, *_change: object) -> None:
        self.button.setEnabled(bool(self.choice.currentData()))

    def _withdraw(self) -> None:
        observation_id = self.choice.currentData()
        self.button.clearFocus()  # or Qt would pass the focus on to another button
        self.choice.setCurrentIndex(0)
        self.withdrawn.emit(observation_id)
