"""Finds each of the heart's events in its history. Each function gives when it was last seen."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.samples import BoolArray
from edr_ros.monitor.heart import event
from edr_ros.monitor.heart.rhythm import Rhythm
from edr_ros.monitor.heart.rhythm_history import Gaps, RhythmHistory

NEVER = -math.inf
WAITING_PROBABILITY = 0.5
PAUSE_ONSET_S = 1.5  # by this long after a beat, its T wave is over and the gap must look empty
PAUSE_EDGES_S = 0.6  # beside the beats at its ends, a pause does not yet look like one
FAST_VALID_SHARE = 0.75  # of the gaps
RUN_PROBABILITY, RUN_S = 0.25, 1.0  # five beats take this long at 300 a minute
# A run needs a higher probability, by this multiple of what this heart's usual beats get.
USUAL_WEIGHT = 1.5
PLAIN_RUN_PROBABILITY, LONG_RUN_S = 0.7, 3.5  # a run this sure and long counts even amid noise
LIKELY_RUN_PROBABILITY, RUN_BEATS_SEEN = 0.5, 3  # a less likely run must show some of its beats
SURROUND_S, MAX_UNREADABLE = 4.0, 0.2  # a short run needs this much readable ECG before it
FIBRILLATION_PROBABILITY = 0.5


def last_pause_s(history: RhythmHistory) -> tuple[float, float]:
    """The start and end of the newest pause: a long gap that is seen to be empty from a beat on.

    A quiet trace that begins in noise may be a patch that came off, so it is no pause.
    """
    edges_s = np.append(history.beats_s, history.end_s)
    long = (edges_s[1:] - edges_s[:-1] >= event.PAUSE_S).nonzero()[0]
    if not len(long):
        return NEVER, NEVER
    stretches = history.stretches(history.rhythms[:, Rhythm.WAITING], WAITING_PROBABILITY)
    spans = ((max(start_s, edges_s[gap]), min(end_s, edges_s[gap + 1])) for gap in long
             for start_s, end_s in stretches if start_s < edges_s[gap] + PAUSE_ONSET_S)
    return max(((start_s, end_s) for start_s, end_s in spans
                if end_s - start_s >= event.PAUSE_S - PAUSE_EDGES_S), default=(NEVER, NEVER))


def slow_s(gaps: Gaps, is_valid: BoolArray) -> float:
    """Five beats in a row whose mean rate is under 40."""
    count = event.SLOW_BEATS - 1
    if len(is_valid) < count:
        return NEVER
    rates = 60 * count / (gaps.ends_s[count - 1:] - gaps.starts_s[:1 - count])
    found = (rates < event.SLOW_PER_MINUTE) & (_sums(is_valid, count) == count)
    return float(gaps.ends_s[count - 1:][found].max(initial=NEVER))


def fast_s(gaps: Gaps, is_valid: BoolArray) -> float:
    """Seventeen beats in a row whose own rates are over 140 on average."""
    count = event.FAST_BEATS - 1
    if len(is_valid) < count:
        return NEVER
    rates = _sums(60 / gaps.lengths_s, count) / count
    found = (rates > event.FAST_PER_MINUTE) & (_sums(is_valid, count) >= FAST_VALID_SHARE * count)
    return float(gaps.ends_s[count - 1:][found].max(initial=NEVER))


def ventricular_s(history: RhythmHistory, was_running: bool) -> float:
    """A run of ventricular beats. Fibrillation counts, since a short burst of it is such a run.

    Wide beats that are this heart's usual ones get a middling probability all the time, so a run
    must stand out from the rest of the history, or else be plain.
    """
    rhythms = history.rhythms
    probabilities = rhythms[:, Rhythm.VENTRICULAR] + rhythms[:, Rhythm.FIBRILLATING]
    if probabilities.max() < RUN_PROBABILITY:
        return NEVER
    ordinary = probabilities * (rhythms[:, Rhythm.BEATING] > rhythms[:, Rhythm.UNREADABLE])
    usual = np.sort(ordinary)[len(probabilities) // 4]
    least = min(RUN_PROBABILITY + USUAL_WEIGHT * usual, PLAIN_RUN_PROBABILITY)
    newest = probabilities[history.frames_s > history.end_s - LONG_RUN_S]
    if was_running and newest.mean() >= min(least, LIKELY_RUN_PROBABILITY):
        return history.end_s  # a long run fills the history, and so no longer stands out from it
    return max((end_s for start_s, end_s in history.stretches(probabilities, least)
                if _is_run(history, start_s, end_s, was_running)), default=NEVER)


def fibrillation_s(history: RhythmHistory) -> float:
    """Four seconds of fibrillation or flutter."""
    probabilities = history.rhythms[:, Rhythm.FIBRILLATING]
    if probabilities.max() < FIBRILLATION_PROBABILITY:
        return NEVER
    stretches = history.stretches(probabilities, FIBRILLATION_PROBABILITY)
    return max((end_s for start_s, end_s in stretches if end_s - start_s >= event.FIBRILLATION_S),
               default=NEVER)


def _is_run(history: RhythmHistory, start_s: float, end_s: float, was_running: bool) -> bool:
    """Noise passes for a short run now and then, at either end of the ECG or amid more noise.

    But a run that was plain a moment ago is not lost to noise.
    """
    within = history.mean(start_s, end_s)
    probability = within[Rhythm.VENTRICULAR] + within[Rhythm.FIBRILLATING]
    if end_s - start_s >= LONG_RUN_S and (probability >= PLAIN_RUN_PROBABILITY or was_running):
        return True
    first, last = history.beats_s.searchsorted([start_s, end_s])
    doubtful = probability < LIKELY_RUN_PROBABILITY or within[Rhythm.UNREADABLE] > MAX_UNREADABLE
    if doubtful and last - first < RUN_BEATS_SEEN:
        return False
    return bool(end_s - start_s >= RUN_S and end_s < history.end_s
                and start_s - history.frames_s[0] > SURROUND_S
                and history.mean(start_s - SURROUND_S, end_s)[Rhythm.UNREADABLE] < MAX_UNREADABLE)


def _sums(values: np.ndarray, count: int) -> np.ndarray:
    return np.convolve(values, np.ones(count), 'valid')
