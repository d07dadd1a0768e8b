"""When to tell the chat who is missing from the map."""
from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from edr_ros.views.tak import remarks
from edr_ros.views.tak.remarks import LatestState

CHECK_S = 3.0  # longer than triage takes to repeat everyone, so that the first count is complete
GAP_S = 30.0  # a chat message alerts every device, so summaries are kept apart
REMINDER_S = 300.0  # for those who join later


class Summaries:
    """Gives a summary when it has changed, and now and then while anyone is missing."""

    def __init__(self) -> None:
        self._text = remarks.summary([])  # the last one given
        self._given_s = -math.inf
        self._checked_s = -math.inf
        self._pending = False  # the last check found something to say

    def hurry(self) -> None:
        """Give the next one without waiting, even if it is a repeat."""
        self._given_s = self._checked_s = -math.inf
        self._pending = True

    def due(self, unplaced: Callable[[], Sequence[LatestState]], steady_s: float) -> str | None:
        """The summary to send now, if any."""
        if steady_s - self._checked_s < CHECK_S:
            return None
        self._checked_s = steady_s
        missing, quiet_s = unplaced(), steady_s - self._given_s
        text = remarks.summary(missing)
        was_pending = self._pending
        self._pending = text != self._text or (bool(missing) and quiet_s >= REMINDER_S)
        if not (was_pending and self._pending and quiet_s >= GAP_S):
            return None
        self._text, self._given_s, self._pending = text, steady_s, False
        return text
