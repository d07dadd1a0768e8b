"""The `desk` fixture: the real widget, offscreen, with its real node on a private domain."""
import os
import sys
import time
from dataclasses import replace

import pytest
import rclpy
from rclpy.signals import SignalHandlerOptions

from edr_ros import msg
from edr_ros.ros.rqt.board_widget import TriageBoard
from edr_ros.ros.rqt.casualty_table import ID, cells
from edr_ros.ros.rqt.node import BoardNode
from edr_ros.ros.rqt.qt import Qt, QtCore, QtGui, QtWidgets
from edr_ros.ros.runner import Session
from edr_ros.wire.triage import fill_triage


class Desk:
    """Works the board as a user does, and can stand in for triage_node."""

    def __init__(self, ros, board):
        self.ros, self.board = ros, board
        self.table, self.detail, self.form = board.table, board.detail, board.detail.form
        self._triage = None

    def wait_for(self, condition):
        def drawn():
            QtWidgets.QApplication.processEvents()
            return condition()
        return self.ros.wait_for(drawn)

    def report(self, *states, now_s=1000.0):
        """Publish these states, and wait until the board has the last."""
        self._triage = self._triage or self.ros.publisher(msg.Triage, 'triage')
        for state in states:
            state = replace(state, reading_arrived_s=state.reading_arrived_s or now_s)
            self._triage.publish(fill_triage(msg.Triage(), state, now_s))
        self.wait_for(lambda: any(
            (each.state.casualty_id, each.state.assessment, each.state.discharged,
             each.state.acknowledged)
            == (state.casualty_id, state.assessment, state.discharged, state.acknowledged)
            for each in self.board.node.roster.listings(time.monotonic())))
        self.board.refresh()

    def rows(self):
        return [cells(listing) for listing in self.table.model().listings]

    def highlighted(self):
        return [self.table.ids()[index.row()]
                for index in self.table.selectionModel().selectedRows()]

    def mouse(self, kind, row):
        """Send a MouseButtonPress, MouseButtonRelease or MouseMove to a row of the table."""
        point = QtCore.QPointF(self.table.visualRect(self.table.model().index(row, ID)).center())
        button = Qt.MouseButton.NoButton if kind == 'MouseMove' else Qt.MouseButton.LeftButton
        held = button if kind == 'MouseButtonPress' else Qt.MouseButton.NoButton
        QtWidgets.QApplication.sendEvent(self.table.viewport(), QtGui.QMouseEvent(
            getattr(QtCore.QEvent.Type, kind), point, point, button, held,
            Qt.KeyboardModifier.NoModifier))

    def key(self, widget, key, text=''):
        QtWidgets.QApplication.sendEvent(widget, QtGui.QKeyEvent(
            QtCore.QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, text))

    def pick(self, casualty_id):
        row = self.table.ids().index(casualty_id)
        self.mouse('MouseButtonPress', row)
        self.mouse('MouseButtonRelease', row)

    def answer(self, **answers):
        for name, text in answers.items():
            if name in self.form.entries:
                self.form.entries[name].setText(text)
            else:
                self.form.choices[name].buttons[text].click()

    def send(self, **answers):
        self.answer(**answers)
        self.form.send_button.click()


@pytest.fixture(scope='session')
def application():
    os.environ['QT_QPA_PLATFORM'] = 'offscreen'
    return QtWidgets.QApplication.instance() or QtWidgets.QApplication([])


@pytest.fixture
def no_qt_errors(monkeypatch, capfd):
    """Qt prints an exception from a slot or a paint, and carries on."""
    errors = []
    monkeypatch.setattr(sys, 'excepthook', lambda _kind, error, _trace: errors.append(error))
    yield
    assert not errors
    printed = capfd.readouterr().err
    assert 'Traceback' not in printed, printed


@pytest.fixture
def desk(ros, application, no_qt_errors, request):
    rclpy.init(args=getattr(request, 'param', []), signal_handler_options=SignalHandlerOptions.NO)
    session = Session(BoardNode(), [])
    board = TriageBoard(session, '<i>SIMULATED</i>')
    board.resize(board.sizeHint())
    board.show()
    yield Desk(ros, board)
    board.grab()
    board.stop()
    board.close()
    session.close()
    rclpy.try_shutdown()
