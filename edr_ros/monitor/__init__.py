"""From one patch's samples to readings: its stream, the heart, breathing and motion."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any

from edr_ros.monitor.reading import STEP_S, Reading, Trace

if TYPE_CHECKING:
    from edr_ros.monitor.monitor import Monitor

__all__ = ['STEP_S', 'Monitor', 'Reading', 'Trace']


def __getattr__(name: str) -> Any:
    """Import `Monitor` on first use: triage needs only readings, and so starts without SciPy."""
    if name != 'Monitor':
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
    from edr_ros.monitor.monitor import Monitor
    return Monitor
