"""The heart rate, from the gaps between beats that can be trusted."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.samples import BoolArray
from edr_ros.monitor.heart.rhythm import Rhythm
from edr_ros.monitor.heart.rhythm_history import Gaps

SPAN_S = 12.0
MAX_DOUBT = 0.42
MAX_UNREADABLE = 0.6  # with fibrillation, in whose waves any beat is a guess
LONG_GAP_S, LONG_GAP_WAITING = 1.45, 0.35  # a longer gap must be seen to be empty
MURKY = 0.12  # of doubt or of unreadability: then an odd gap is put down to a mistake
SURELY_WAITING = 0.7
ECHO_SHARE = 0.08  # a gap this like the next but one is no mistake either: it is bigeminy
USUAL_GAPS = (0.6, 1.6)  # of the median
MIN_COVERED_S, MIN_COVERED_SHARE = 3.0, 0.45  # by sound gaps: of the span that has any gaps
MIN_GAPS = 2
OVERDUE_S, OVERDUE_GAPS = 3.5, 1.5  # with no sound gap for longer than both, a rate is history


def sound(gaps: Gaps) -> BoolArray:
    """Which gaps lie between two true beats, with none missed."""
    lengths_s, waiting = gaps.lengths_s, gaps.rhythms[:, Rhythm.WAITING]
    unreadable = gaps.rhythms[:, Rhythm.UNREADABLE] + gaps.rhythms[:, Rhythm.FIBRILLATING]
    chosen = ((gaps.doubts < MAX_DOUBT) & (unreadable < MAX_UNREADABLE)
              & ((lengths_s < LONG_GAP_S) | (waiting > LONG_GAP_WAITING)))
    if chosen.any():
        shares = lengths_s / np.sort(lengths_s[chosen])[chosen.sum() // 2]
        echoes = np.abs(lengths_s[2:] / lengths_s[:-2] - 1) < ECHO_SHARE
        recurs = np.zeros(len(chosen), bool)
        recurs[2:] = echoes
        recurs[:-2] |= echoes
        # Two gaps that make up a usual one are split by a spike or a T wave, however often.
        whole = np.abs(shares[1:] + shares[:-1] - 1) < ECHO_SHARE
        recurs[1:] &= ~whole
        recurs[:-1] &= ~whole
        chosen &= ((np.maximum(gaps.doubts, unreadable) < MURKY) | (waiting > SURELY_WAITING)
                   | recurs | ((shares > USUAL_GAPS[0]) & (shares < USUAL_GAPS[1])))
    return chosen


def beats_per_minute(gaps: Gaps, is_sound: BoolArray, now_s: float) -> float:
    """The mean over the last `SPAN_S`, or NaN. Every kind of beat counts."""
    start_s = now_s - SPAN_S
    chosen = is_sound & (gaps.starts_s + gaps.ends_s > 2 * start_s)
    lengths_s = gaps.lengths_s[chosen]
    if len(lengths_s) < MIN_GAPS:
        return math.nan
    covered_s = float(lengths_s.sum())
    seen_s = gaps.ends_s[-1] - max(start_s, gaps.starts_s[0])
    overdue_s = max(OVERDUE_S, OVERDUE_GAPS * float(lengths_s[-MIN_GAPS:].max()))
    if (covered_s < max(MIN_COVERED_S, MIN_COVERED_SHARE * seen_s)
            or now_s - gaps.ends_s[chosen][-1] > overdue_s):
        return math.nan
    return 60 * len(lengths_s) / covered_s
