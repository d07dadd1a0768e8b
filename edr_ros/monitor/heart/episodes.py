"""Finds each of the heart's events in a timeline. Each function gives when it was last seen."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.samples import BoolArray
from edr_ros.monitor.heart import event
from edr_ros.monitor.heart.rhythm import Rhythm
from edr_ros.monitor.heart.rhythm_history import Gaps, RhythmHistory

NEVER = -math.inf
WAITING_CHANCE, STILL_WAITING_CHANCE = 0.5, 0.15
PAUSE_EDGES_S = 0.6  # beside the beats at its ends, a pause does not yet look like one
FAST_SOUND_SHARE = 0.75  # of the gaps
RUN_CHANCE, RUN_S = 0.25, 1.0  # five beats take this long at 300 a minute
USUAL_WEIGHT = 1.5  # of the chance that the usual beats get, which a run must add to its own
PLAIN_RUN_CHANCE, LONG_RUN_S = 0.7, 3.5
LIKELY_RUN_CHANCE, RUN_BEATS_SEEN = 0.5, 3  # a less likely run must show some of its beats
SURROUND_S, MAX_UNREADABLE = 4.0, 0.2
FIBRILLATION_CHANCE = 0.5


def quiet_spans(timeline: RhythmHistory, expected: bool) -> list[tuple[float, float]]:
    """The start and end of each pause, as far as the ECG can show that no beat came.

    Once the last beat has left the strip, a still heart looks much like a patch that is off. So a
    pause that began plainly goes on with far less of a chance, as does one that is `expected`.
    """
    edges_s = np.concatenate([[NEVER], timeline.beats_s, [timeline.end_s]])
    long = (edges_s[1:] - edges_s[:-1] >= event.PAUSE_S).nonzero()[0]
    long = long[edges_s[long + 1] - timeline.frames_s[0] >= event.PAUSE_S]
    if not len(long):
        return []
    waiting = timeline.rhythms[:, Rhythm.WAITING]

    def spans(least: float) -> list[tuple[float, float]]:
        stretches = timeline.stretches(waiting, least)
        found = ((max(start_s, edges_s[gap]), min(end_s, edges_s[gap + 1])) for gap in long
                 for start_s, end_s in stretches)
        return [(start_s, end_s) for start_s, end_s in found
                if end_s - start_s >= event.PAUSE_S - PAUSE_EDGES_S]

    plain = spans(WAITING_CHANCE)
    return [(start_s, end_s) for start_s, end_s in spans(STILL_WAITING_CHANCE)
            if any(start_s <= first_s < end_s for first_s, _ in plain)
            or (expected and end_s >= timeline.end_s and end_s - start_s > 2 * event.PAUSE_S)]


def slow_s(gaps: Gaps, is_sound: BoolArray) -> float:
    """Five beats in a row whose mean rate is under 40."""
    count = event.SLOW_BEATS - 1
    if len(is_sound) < count:
        return NEVER
    rates = 60 * count / (gaps.ends_s[count - 1:] - gaps.starts_s[:1 - count])
    found = (rates < event.SLOW_PER_MINUTE) & (_sums(is_sound, count) == count)
    return float(gaps.ends_s[count - 1:][found].max(initial=NEVER))


def fast_s(gaps: Gaps, is_sound: BoolArray) -> float:
    """Seventeen beats in a row whose own rates are over 140 on average."""
    count = event.FAST_BEATS - 1
    if len(is_sound) < count:
        return NEVER
    rates = _sums(60 / gaps.lengths_s, count) / count
    found = (rates > event.FAST_PER_MINUTE) & (_sums(is_sound, count) >= FAST_SOUND_SHARE * count)
    return float(gaps.ends_s[count - 1:][found].max(initial=NEVER))


def ventricular_s(timeline: RhythmHistory, was_running: bool) -> float:
    """A run of ventricular beats. Fibrillation counts, since a short burst of it is such a run.

    Wide beats that are this heart's usual ones get a middling chance all the time, so a run must
    stand out from the rest of the timeline, or else be plain.
    """
    chances = timeline.rhythms[:, Rhythm.VENTRICULAR] + timeline.rhythms[:, Rhythm.FIBRILLATING]
    if chances.max() < RUN_CHANCE:
        return NEVER
    rhythms = timeline.rhythms
    ordinary = chances * (rhythms[:, Rhythm.BEATING] > rhythms[:, Rhythm.UNREADABLE])
    usual = np.sort(ordinary)[len(chances) // 4]
    least = min(RUN_CHANCE + USUAL_WEIGHT * usual, PLAIN_RUN_CHANCE)
    return max((end_s for start_s, end_s in timeline.stretches(chances, least)
                if _is_run(timeline, start_s, end_s, was_running)), default=NEVER)


def fibrillation_s(timeline: RhythmHistory) -> float:
    """Four seconds of fibrillation or flutter."""
    chances = timeline.rhythms[:, Rhythm.FIBRILLATING]
    if chances.max() < FIBRILLATION_CHANCE:
        return NEVER
    return max((end_s for start_s, end_s in timeline.stretches(chances, FIBRILLATION_CHANCE)
                if end_s - start_s >= event.FIBRILLATION_S), default=NEVER)


def _is_run(timeline: RhythmHistory, start_s: float, end_s: float, was_running: bool) -> bool:
    """Noise passes for a short run now and then, at either end of the ECG or amid more noise.

    But a run that was plain a moment ago is not lost to noise.
    """
    within = timeline.mean(start_s, end_s)
    chance = within[Rhythm.VENTRICULAR] + within[Rhythm.FIBRILLATING]
    if end_s - start_s >= LONG_RUN_S and (chance >= PLAIN_RUN_CHANCE or was_running):
        return True
    first, last = timeline.beats_s.searchsorted([start_s, end_s])
    doubtful = chance < LIKELY_RUN_CHANCE or within[Rhythm.UNREADABLE] > MAX_UNREADABLE
    if doubtful and last - first < RUN_BEATS_SEEN:
        return False
    return bool(end_s - start_s >= RUN_S and end_s < timeline.end_s
                and start_s - timeline.frames_s[0] > SURROUND_S
                and timeline.mean(start_s - SURROUND_S, end_s)[Rhythm.UNREADABLE] < MAX_UNREADABLE)


def _sums(values: np.ndarray, count: int) -> np.ndarray:
    return np.convolve(values, np.ones(count), 'valid')
