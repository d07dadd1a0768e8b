"""The board's alarm. Many desktops mute the system's bell, so a player is preferred."""
from __future__ import annotations

import io
import shutil
import wave

import numpy as np

from edr_ros.ros.rqt.qt import QtCore, QtWidgets

PLAYERS = ('paplay', 'aplay')  # each reads a WAV file from its standard input
RATE_HZ, TONE_HZ, TONE_S, TONES = 16_000, 880.0, 0.15, 3


class AlarmSound(QtCore.QObject):
    """It emits `sounded` each time."""

    sounded = QtCore.Signal()

    def __init__(self, board: QtWidgets.QWidget) -> None:
        super().__init__(board)
        self._board, self._process = board, QtCore.QProcess(self)
        shown = QtWidgets.QApplication.platformName() != 'offscreen'
        self._player = next(filter(None, map(shutil.which, PLAYERS)), None) if shown else None

    def sound(self) -> None:
        """Play a few tones, and flash the window's entry in the task bar."""
        QtWidgets.QApplication.alert(self._board)
        if self._player is None:
            QtWidgets.QApplication.beep()
        elif self._process.state() == QtCore.QProcess.ProcessState.NotRunning:
            self._process.start(self._player, [])
            self._process.write(_tones())
            self._process.closeWriteChannel()
        self.sounded.emit()


def _tones() -> bytes:
    times_s = np.arange(round(2 * TONE_S * TONES * RATE_HZ)) / RATE_HZ
    samples = np.sin(2 * np.pi * TONE_HZ * times_s) * np.sin(np.pi * times_s / TONE_S).clip(0)
    stream = io.BytesIO()
    with wave.open(stream, 'wb') as file:
        file.setparams((1, 2, RATE_HZ, len(samples), 'NONE', ''))
        file.writeframes((20_000 * samples).astype('<i2').tobytes())
    return stream.getvalue()
