"""Breathing rate and START triage from a single-lead ECG, with or without ROS 2."""
from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from edr_ros.beats import detect_beats
    from edr_ros.errors import InputError
    from edr_ros.monitor import Monitor, Reading
    from edr_ros.monitor.heart.event import HeartEvent
    from edr_ros.monitor.status import Status

__all__ = ['HeartEvent', 'InputError', 'Monitor', 'Reading', 'Status', 'detect_beats']

# The messages are generated into the install space. This finds `edr_ros.msg` there when the
# source folder comes first on the path.
__path__ = pkgutil.extend_path(__path__, __name__)

_MODULES = {'HeartEvent': 'monitor.heart.event', 'InputError': 'errors', 'Monitor': 'monitor',
            'Reading': 'monitor', 'Status': 'monitor.status', 'detect_beats': 'beats'}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a program that only wants the messages does not load SciPy."""
    if name not in _MODULES:
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
    return getattr(importlib.import_module(f'{__name__}.{_MODULES[name]}'), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
