"""What is remembered of a casualty's heart when their patch's stream starts afresh."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.status import Status

# What "quiet" is measured against until beats are seen: a small QRS, so as to err toward "noisy".
ASSUMED_HEIGHT_MV = 0.5
CLEAR_STEPS_KEPT = 5  # so a lasting change of gain is followed within 15 s


@dataclass(eq=False)
class HeartMemory:
    """Outlives each `Monitor` of one patch, so that no gap or restart hides an arrest."""

    heights: tuple[float, ...] = ()  # of the beats above the baseline, in the last clear steps
    shapes: tuple[FloatArray, ...] = ()  # of the median beat, in the last clear, ordinary steps
    baseline: float = 0.0  # the ECG's level when a heartbeat was last found
    beatless_s: float = 0.0  # of received ECG, since a heartbeat was last found
    still_s: tuple[float, ...] = ()  # how long each of the last of those steps showed no heartbeat
    alarm: Status | None = None  # the last status, if it said that no heartbeat is found

    @property
    def qrs_height(self) -> float:
        """The usual height of the beats, which one odd step cannot change; zero if unknown."""
        return sorted(self.heights)[len(self.heights) // 2] if self.heights else 0.0

    @property
    def usual_shape(self) -> FloatArray | None:
        """The shape of middling height, which one odd step cannot change."""
        return sorted(self.shapes, key=np.ptp)[len(self.shapes) // 2] if self.shapes else None

    @property
    def has_seen_beats(self) -> bool:
        """Whether this patch has ever shown a beating heart."""
        return bool(self.heights)

    @property
    def expected_height(self) -> float:
        """How high a beat would be."""
        return self.qrs_height or ASSUMED_HEIGHT_MV

    def note_height(self, height: float) -> None:
        """Add the height of a step's clear beats."""
        self.heights = (*self.heights, height)[-CLEAR_STEPS_KEPT:]

    def note_shape(self, shape: FloatArray) -> None:
        """Add the shape of a step's clear, ordinary beats."""
        self.shapes = (*self.shapes, shape)[-CLEAR_STEPS_KEPT:]

    def note_heartbeat(self, baseline: float) -> None:
        """A heartbeat was found, which ends all suspicion."""
        self.baseline = baseline
        self.beatless_s, self.still_s, self.alarm = 0.0, (), None

    def note_lead_off(self, duration_s: float) -> None:
        """The patch says that it is off the skin, which explains the missing beats.

        The time without beats only runs back, so a flag that flickers cannot hide an arrest. The
        beats' shape fades likewise, since the patch may go back on in another place.
        """
        self.shapes = self.shapes[1:]
        self.beatless_s = max(0.0, self.beatless_s - duration_s)
        self.still_s, self.alarm = self.still_s[1:], None
