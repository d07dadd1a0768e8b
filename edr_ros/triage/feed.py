"""What one monitor last said about one patch, and how much that tells."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage import watch as watching
from edr_ros.triage.course import SPELL_WORDS
from edr_ros.triage.heart_watch import HeartFault
from edr_ros.triage.watch import Alarm, Watch

_LINK_FAULTS = (Status.SIGNAL_LOST, Status.WARMING_UP, Status.ERROR)  # say least about a casualty


@dataclass(frozen=True)
class Feed:
    """Its newest reading, and what its readings add up to."""

    watch: Watch
    reading: Reading
    arrived_s: float

    @property
    def weight(self) -> tuple[bool, ...]:
        """The greater, the more it deserves to be shown."""
        watch, reading = self.watch, self.reading
        return (watch.alarm is not None, watch.alarming, watching.is_vanishing(reading),
                watch.beyond_count > 0, watch.heart.fault is not None,
                reading.status is Status.OK and not reading.as_published,
                math.isfinite(reading.beats_per_minute), reading.status not in _LINK_FAULTS)


UNHEARD = Feed(Watch(), Reading(), -math.inf)


def alarms_of(watch: Watch, before: Watch) -> list[tuple[Alarm | HeartFault, bool]]:
    """The breathing's and the heart's alarm, each with whether it began since `before`."""
    both = ((watch.alarm, watch.trouble is not before.trouble),
            (watch.heart.alarm, watch.heart.trouble is not before.heart.trouble))
    return [(alarm, is_onset) for alarm, is_onset in both if alarm]


def new_spells(earlier: Reading, reading: Reading) -> list[str]:
    """What calls for attention in a reading, and did not in the one before."""
    words = [words for event, words in SPELL_WORDS.items()
             if event in reading.heart_events and event not in earlier.heart_events]
    if watching.is_vanishing(reading) and not watching.is_vanishing(earlier):
        words.append('a fading breathing rhythm')
    return words


def repeats(reading: Reading, earlier: Reading) -> bool:
    """Whether it is a second copy of the earlier one."""
    return 0 < reading.time_s == earlier.time_s and reading.status is earlier.status


def believable(reading: Reading) -> Reading:
    """The reading, with its status and its rate made to agree."""
    if not 0 < reading.beats_per_minute < math.inf:  # a message that leaves it out has zero
        reading = replace(reading, beats_per_minute=math.nan)
    if reading.status is not Status.OK:
        return replace(reading, breaths_per_minute=math.nan)
    if not 0 < reading.breaths_per_minute < math.inf:
        return replace(reading, status=Status.ERROR, breaths_per_minute=math.nan)
    return replace(reading, rhythm_fading=False) if reading.rhythm_fading else reading
