"""Tells a breathing rhythm that has vanished from one that was never clear, or is drowned."""
from __future__ import annotations

import math
from collections import deque

CLEAR_CONFIDENCE = 0.95
CLEAR_READINGS = 3  # make a rhythm clear,
CLEAR_WITHIN_S = 60.0  # for this long from the first of them
# A rhythm that is barely clear comes and goes by itself, so the alarm needs one that was plain.
PLAIN_CONFIDENCE, PLAIN_READINGS = 0.98, 4
# The mean probability of stillness that raises the alarm, by the number of newest readings.
STILL_OVER = {2: 0.97, 3: 0.9, 4: 0.85}
STILL_ONCE_RAISED = 0.4  # in one of the newest four readings
FADING = 0.4  # in one reading: too little for the alarm, and enough for someone to look
BREATHING_CONFIDENCE = 0.75  # ends the alarm
# Beats are as clean as when the rhythm was clear if their residual has grown by no more than this.
RESIDUAL_GROWTH, RESIDUAL_MARGIN = 1.4, 0.02
MIN_TRUST = 0.5  # the mean over the beats that were due


class ApnoeaWatch:
    """Needs a clear rhythm, and then readings in a row without it, from beats just as clean."""

    def __init__(self) -> None:
        self._clear_s = deque([-math.inf] * CLEAR_READINGS, maxlen=CLEAR_READINGS)
        self._plain_s = deque([-math.inf] * PLAIN_READINGS, maxlen=PLAIN_READINGS)
        self._clear_residuals = deque([0.0] * CLEAR_READINGS, maxlen=CLEAR_READINGS)
        self._stillness = (0.0,) * max(STILL_OVER)  # newest first
        self._raised = False
        self.fading = False  # whether the newest reading shows the first sign of apnoea

    def update(self, end_s: float, confidence: float, stillness: float, trust: float,
               residual: float) -> bool:
        """Whether this reading shows apnoea. Trust and residual are those of the latest beats."""
        if confidence >= CLEAR_CONFIDENCE:
            self._clear_s.append(end_s)
            self._clear_residuals.append(residual)
        if confidence >= PLAIN_CONFIDENCE:
            self._plain_s.append(end_s)
        clean = (trust >= MIN_TRUST
                 and residual <= RESIDUAL_GROWTH * min(self._clear_residuals) + RESIDUAL_MARGIN)
        self._stillness = (stillness if clean else 0.0, *self._stillness[:-1])
        was_clear = end_s - self._clear_s[0] <= CLEAR_WITHIN_S
        self.fading = (was_clear or self._raised) and self._stillness[0] >= FADING
        if self._raised:
            self._raised = confidence < BREATHING_CONFIDENCE
        elif clean and end_s - self._plain_s[0] <= CLEAR_WITHIN_S:
            self._raised = any(sum(self._stillness[:count]) / count >= needed
                               for count, needed in STILL_OVER.items())
        return self._raised and clean and max(self._stillness) >= STILL_ONCE_RAISED
