"""The three kinds of attention. The numbers travel in messages and never change."""
from __future__ import annotations

from edr_ros.support.named import Named


class Attention(Named):
    """Why someone should look at a casualty, whatever their colour. Higher is more pressing."""

    NONE = 0
    TECHNICAL = 1  # the patch is off, stale or unreadable
    CHECK = 2  # they may be getting worse
    URGENT = 3  # they may be dying now; this sounds an alarm
