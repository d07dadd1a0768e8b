"""How a casualty has fared over the last minutes: the heart's short spells, and drifts.

Time here is that of the ECG, on which all monitors of one patch agree. So two robots count a
reading once, and a replay at any speed gives the same flags.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.triage.drift import Drift, DriftWatch
from edr_ros.triage.heart_watch import HeartLimits, is_slow_spell
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.settings import TriageSettings

LAG_S = 30.0  # one monitor may be this far behind another; further back, the patch has restarted
USUAL_BEATS = {Protocol.START: (70.0, 90.0), Protocol.JUMPSTART: (90.0, 120.0)}
USUAL_BREATHS = {Protocol.START: (16.0, 18.0), Protocol.JUMPSTART: (22.0, 28.0)}
SPELL_WORDS = {HeartEvent.FIBRILLATION: 'a burst of fibrillation',
               HeartEvent.VENTRICULAR_RUN: 'a ventricular run',
               HeartEvent.PAUSE: 'a pause of the heart', HeartEvent.SLOW: 'a spell of slow heart'}


@dataclass(frozen=True)
class Course:
    """One casualty's course. The journal stores it, for a restart."""

    elapsed_s: float = 0.0
    patch_id: str = ''
    ecg_time_s: float = 0.0  # of the newest reading that was taken in
    spells: tuple[tuple[HeartEvent, float], ...] = ()  # each kind, and when it was last seen
    beats: DriftWatch = field(default_factory=DriftWatch)
    breaths: DriftWatch = field(default_factory=DriftWatch)

    def with_rates(self, patch_id: str, reading: Reading, protocol: Protocol,
                   settings: TriageSettings) -> Course:
        """The course after the reading that the boards show, unless it was already taken in."""
        time_s = reading.time_s if math.isfinite(reading.time_s) else 0.0
        step_s = time_s - self.ecg_time_s
        if patch_id != self.patch_id or not (time_s and self.elapsed_s) or step_s < -LAG_S:
            step_s = STEP_S
        elif step_s <= 0:
            return self
        now_s = self.elapsed_s + step_s
        return Course(
            now_s, patch_id, time_s,
            tuple(each for each in self.spells if now_s - each[1] < settings.heart_attention_s),
            self.beats.with_rate(now_s, reading.beats_per_minute, USUAL_BEATS[protocol],
                                 settings.heart_drift_percent),
            self.breaths.with_rate(now_s, reading.breaths_per_minute, USUAL_BREATHS[protocol],
                                   settings.breathing_drift_percent))

    def with_spells(self, reading: Reading, limits: HeartLimits, later_s: float = 0.0) -> Course:
        """The course after any monitor's reading, which counts from so long after the last."""
        seen = {*reading.heart_events} - {HeartEvent.FAST, HeartEvent.SLOW}
        if is_slow_spell(reading, limits):
            seen.add(HeartEvent.SLOW)
        if not (seen and limits.on):
            return self
        times_s = dict(self.spells) | dict.fromkeys(seen, self.elapsed_s + later_s)
        return replace(self, spells=tuple((kind, times_s[kind]) for kind in SPELL_WORDS
                                          if kind in times_s))

    def reassessed(self) -> Course:
        """The course once a responder has seen all of it."""
        return replace(self, spells=(), beats=self.beats.accepted(),
                       breaths=self.breaths.accepted())

    @property
    def drifts(self) -> tuple[Drift | None, Drift | None]:
        """That of the heart rate, and that of the breathing rate."""
        return self.beats.drift, self.breaths.drift
