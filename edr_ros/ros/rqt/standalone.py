"""The triage board in a window of its own, without rqt."""
from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Sequence

from edr_ros.errors import InputError

POLL_MS = 100
PROBE_S = 60.0
_PROBE = 'from {module} import QtWidgets; QtWidgets.QApplication([])'
_WITHOUT = 'Or leave out --gui, for the board in the terminal.'


def show(title: str, keep_open: Callable[[], bool], ros_args: Sequence[str] | None = None) -> None:
    """Show the board until it is closed or interrupted, or `keep_open` says no."""
    try:
        from edr_ros.ros.rqt.qt import QtCore, QtWidgets
    except ImportError as error:
        raise InputError(f'the window needs Qt ({error}). Install it with: pip install '
                         f'PySide6-Essentials, and apt-get install libegl1 libxcb-cursor0. '
                         f'{_WITHOUT}') from None
    from edr_ros.ros.rqt.board_widget import TriageBoard
    from edr_ros.ros.rqt.node import BoardNode
    from edr_ros.ros.runner import session

    if QtWidgets.QApplication.instance() is None:
        _check_display(QtWidgets.__name__.partition('.')[0])
    _application = QtWidgets.QApplication.instance() or QtWidgets.QApplication(['edr'])
    with session(BoardNode, ros_args) as running:
        board, loop, timer = TriageBoard(running, title), QtCore.QEventLoop(), QtCore.QTimer()

        def poll() -> None:
            if running.interrupted or not board.isVisible() or not keep_open():
                loop.quit()

        timer.timeout.connect(poll)
        timer.start(POLL_MS)
        board.resize(board.sizeHint().boundedTo(board.screen().availableSize()))
        board.show()
        loop.exec()
        timer.stop()
        board.stop()
        board.close()


def _check_display(binding: str) -> None:
    """Try Qt in another process first, since it aborts a process that it cannot give a window."""
    if sys.platform == 'linux' and not any(map(os.environ.get, (
            'DISPLAY', 'WAYLAND_DISPLAY', 'QT_QPA_PLATFORM'))):
        raise InputError('the window needs a display, and DISPLAY is not set. Run this on a '
                         f'desktop, or log in with ssh -X. {_WITHOUT}')
    try:
        probe = subprocess.run([sys.executable, '-c', _PROBE.format(module=binding)], check=False,
                               capture_output=True, text=True, errors='replace', timeout=PROBE_S)
    except subprocess.TimeoutExpired:
        raise InputError(f'the display does not answer. Check DISPLAY. {_WITHOUT}') from None
    if probe.returncode:
        cause = next(iter(probe.stderr.strip().splitlines()), f'exit code {probe.returncode}')
        raise InputError(f'Qt cannot open a window ({cause}). Check DISPLAY, and apt-get install '
                         f'libxcb-cursor0 libxkbcommon-x11-0 if they are missing. {_WITHOUT}')
