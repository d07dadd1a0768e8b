"""Follows one casualty's accelerometer from step to step."""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.motion import chest, gait, grid
from edr_ros.monitor.motion.chest import ChestRhythm
from edr_ros.monitor.motion.compressions import are_compressions
from edr_ros.monitor.motion.state import AXES, Activity, Posture

KEPT_S, FIRST_RATE_S, GAIT_S = 40.0, 10.0, 10.0
JOLT_G = 0.5  # a change this large within half a second is a turn, a knock or a fall
CLEAR_STEPS = 2  # with a rhythm, before its absence means anything
CLEAR_WITHIN_S = 30.0
QUIET_S, QUIET_SHARE = 10.0, 0.25  # of the breaths' swing
TURNED_DEGREES = 15.0  # in another posture, breathing may not show
UPRIGHT_DEGREES, LYING_DEGREES = 40.0, 60.0  # between the spine and gravity
WALKING_STEPS = 3  # in a row with a cadence, which show where the spine points


@dataclass(frozen=True)
class Movement:
    """What one step showed."""

    activity: Activity
    posture: Posture
    steps_per_minute: float = math.nan
    rhythm: ChestRhythm | None = None
    quiet_s: float = 0.0  # how long a chest that showed breathing has lain still
    walking: bool = False  # steps, by a chest that the sensor's own axis shows to be upright
    compressions: bool = False


class MotionTracker:
    """Keeps the last 40 s, at ten cells a second."""

    def __init__(self) -> None:
        self._cells = np.empty((0, 3))
        self._still_cells = self._walked = 0
        self._clear: list[tuple[float, FloatArray]] = []  # each rhythm's swing, and gravity then
        self._unclear_s = self._quiet_s = 0.0
        self._spine: FloatArray | None = None

    def update(self, rows_g: FloatArray | None, duration_s: float,
               upright_axis: str = '') -> Movement | None:
        """Take a step's rows. None means that they are absent, or of no use."""
        cells = None if rows_g is None else grid.cells_of(rows_g, duration_s)
        if cells is None:
            self._cells, self._walked = self._cells[:0], 0
            self._forget_breathing()
            return None
        self._cells = np.concatenate([self._cells, cells.means_g])[-_count(KEPT_S):]
        down = cells.means_g.mean(axis=0)
        if gait.shake_g(cells) > gait.MOVING_G:
            self._forget_breathing()
            return self._moving(cells.means_g, down, upright_axis)

        self._walked = 0
        self._still_cells += len(cells.means_g)
        newest, lag = self._cells[-len(cells.means_g) - _count(0.5):], _count(0.5)
        if np.linalg.norm(newest[lag:] - newest[:-lag], axis=1).max() > JOLT_G:
            self._forget_breathing()
        still = self._cells[len(self._cells) - min(self._still_cells, len(self._cells)):]
        rhythm = chest.rhythm_in(still) if len(still) >= _count(FIRST_RATE_S) else None
        self._follow_quiet(rhythm, still, down, duration_s)
        return Movement(Activity.STILL, self._posture(down, upright_axis),
                        rhythm=None if self._quiet_s else rhythm, quiet_s=self._quiet_s)

    def _moving(self, means_g: FloatArray, down: FloatArray, upright_axis: str) -> Movement:
        cadence = gait.steps_per_minute(self._cells[-_count(GAIT_S):])
        # A spine that was learnt from steps proves nothing here: they may have been the bearers'.
        known = self._posture(down, upright_axis) if upright_axis else Posture.UNKNOWN
        if known is not Posture.UPRIGHT and are_compressions(means_g, cadence,
                                                             known is Posture.LYING):
            self._walked = 0
            return Movement(Activity.MOVING, self._posture(down, upright_axis), compressions=True)
        self._walked = self._walked + 1 if math.isfinite(cadence) else 0
        if self._walked >= WALKING_STEPS:
            self._spine = down
        return Movement(Activity.MOVING, self._posture(down, upright_axis), cadence,
                        walking=known is Posture.UPRIGHT and math.isfinite(cadence))

    def _forget_breathing(self) -> None:
        self._still_cells, self._clear, self._quiet_s = 0, [], 0.0

    def _follow_quiet(self, rhythm: ChestRhythm | None, still: FloatArray, down: FloatArray,
                      duration_s: float) -> None:
        if (len(self._clear) == CLEAR_STEPS
                and degrees_between(down, self._clear[-1][1]) < TURNED_DEGREES
                and chest.swing_g(still[-_count(QUIET_S):])
                < QUIET_SHARE * min(swing for swing, _ in self._clear)):
            self._quiet_s = self._quiet_s + duration_s if self._quiet_s else QUIET_S
            return
        self._quiet_s = 0.0
        self._unclear_s = 0.0 if rhythm else self._unclear_s + duration_s
        if rhythm:
            self._clear = [*self._clear, (rhythm.swing_g, down)][-CLEAR_STEPS:]
        elif self._unclear_s > CLEAR_WITHIN_S:
            self._clear = []

    def _posture(self, down: FloatArray, upright_axis: str) -> Posture:
        spine = np.eye(3)[AXES.index(upright_axis)] if upright_axis else self._spine
        if spine is None:
            return Posture.UNKNOWN
        degrees = degrees_between(spine, down)
        return (Posture.UPRIGHT if degrees < UPRIGHT_DEGREES
                else Posture.LYING if degrees > LYING_DEGREES else Posture.UNKNOWN)


def degrees_between(one: FloatArray, other: FloatArray) -> float:
    """The angle between two lines, from 0 to 90."""
    along = abs(float(one @ other))
    across = math.sqrt(max(0.0, float(one @ one) * float(other @ other) - along * along))
    return math.degrees(math.atan2(across, along))


def _count(duration_s: float) -> int:
    return round(duration_s * grid.RATE_HZ)
