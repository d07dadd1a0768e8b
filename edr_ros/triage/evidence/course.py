"""How a casualty has fared over the last minutes: the heart's short spells, and drifts."""
from __future__ import annotations

import math
from dataclasses import dataclass, field

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.triage.evidence.drift import Drift, DriftWatch, Usual
from edr_ros.triage.evidence.feed import is_beating
from edr_ros.triage.evidence.heart_watch import is_slow_spell
from edr_ros.triage.protocol import BY_AGE, Protocol
from edr_ros.triage.record import Heard
from edr_ros.triage.settings import TriageSettings

LAG_S = 30.0  # one monitor may be this far behind another; further back, the patch has restarted
USUAL_BEATS = {Protocol.START: Usual((70, 90), (55, 100)),
               Protocol.JUMPSTART: Usual((90, 120), (75, 130))}
USUAL_BREATHS = {Protocol.START: Usual((16, 18), (7, 24)),
                 Protocol.JUMPSTART: Usual((22, 28), (15, 34))}
SPELL_WORDS = {HeartEvent.FIBRILLATION: 'a burst of fibrillation',
               HeartEvent.VENTRICULAR_RUN: 'a ventricular run',
               HeartEvent.PAUSE: 'a pause of the heart', HeartEvent.SLOW: 'a spell of slow heart'}


@dataclass(frozen=True)
class Spell:
    """The last time that the heart did something short and worrying."""

    made_s: float
    watched_s: float  # as in Course


@dataclass
class Course:
    """One casualty's course. Two robots that hear one patch count each reading once."""

    # For how long the heart has been shown beating. Spells age by this, so missing data ends none,
    # and one that is heard late still gets its full time.
    watched_s: float = 0.0
    made_s: float = -math.inf  # of the newest reading that was counted
    patch_id: str = ''
    ecg_time_s: float = 0.0
    spells: list[dict[HeartEvent, Spell]] = field(default_factory=lambda: [{} for _ in BY_AGE])
    beats: DriftWatch = field(default_factory=DriftWatch)
    breaths: DriftWatch = field(default_factory=DriftWatch)

    def take(self, heard: Heard, settings: TriageSettings) -> None:
        """Take in any monitor's reading."""
        reading, made_s = heard.reading, heard.made_s
        if self._is_new(heard, settings):
            self.made_s, self.patch_id, self.ecg_time_s = made_s, heard.patch, reading.time_s
            self.watched_s += STEP_S * (heard.arrival.current and is_beating(reading))
            self.beats.take(made_s, reading.beats_per_minute, USUAL_BEATS,
                            settings.heart_drift_percent)
            self.breaths.take(made_s, reading.breaths_per_minute, USUAL_BREATHS,
                              settings.breathing_drift_percent)
        for protocol, spells in zip(BY_AGE, self.spells, strict=True):
            for event in spells_in(reading, protocol, settings):
                last_s = spells[event].made_s if event in spells else made_s
                spells[event] = Spell(max(made_s, last_s), self.watched_s)

    def unseen_spells(self, protocol: Protocol, reassessed_s: float,
                      settings: TriageSettings) -> list[HeartEvent]:
        """The kinds that are recent, and that no responder has seen since."""
        spells = self.spells[protocol]
        return [event for event in SPELL_WORDS if event in spells
                and spells[event].made_s > reassessed_s
                and self.watched_s - spells[event].watched_s < settings.heart_attention_s]

    def unseen_drifts(self, protocol: Protocol, reassessed_s: float,
                      settings: TriageSettings) -> list[Drift | None]:
        """That of the heart rate, and that of the breathing rate."""
        return [watch.baselines[protocol].unseen_drift(reassessed_s, usual[protocol],
                                                       percent / 100)
                if percent else None for watch, usual, percent in (
                    (self.beats, USUAL_BEATS, settings.heart_drift_percent),
                    (self.breaths, USUAL_BREATHS, settings.breathing_drift_percent))]

    def _is_new(self, heard: Heard, settings: TriageSettings) -> bool:
        """Whether it has a rate, and no other monitor has already given that stretch of ECG."""
        reading = heard.reading
        if heard.made_s < self.made_s or (math.isnan(reading.beats_per_minute)
                                          and math.isnan(reading.breaths_per_minute)):
            return False
        if heard.patch != self.patch_id:
            return heard.made_s - self.made_s > settings.stale_after_s
        return not (reading.time_s and -LAG_S <= reading.time_s - self.ecg_time_s <= 0)


def spells_in(reading: Reading, protocol: Protocol, settings: TriageSettings) -> list[HeartEvent]:
    """What the heart did in a reading that calls for attention."""
    if not settings.heart_rule:
        return []
    lowest, _ = settings.heart_limits(protocol)
    return [*(each for each in reading.heart_events
              if each not in (HeartEvent.FAST, HeartEvent.SLOW)),
            *[HeartEvent.SLOW] * is_slow_spell(reading, lowest)]
