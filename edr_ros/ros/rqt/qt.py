"""Qt, from ROS's own binding where there is one, and otherwise from PySide6.

The board keeps to what PyQt5 and PySide6 share, and so spells every enum with its scope.
"""
from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PySide6 import QtCore, QtGui, QtWidgets
else:
    try:
        from python_qt_binding import QtCore, QtGui, QtWidgets
    except ImportError:
        from PySide6 import QtCore, QtGui, QtWidgets

Qt = QtCore.Qt

__all__ = ['Qt', 'QtCore', 'QtGui', 'QtWidgets']
