"""The heart rate, from the gaps between beats that can be trusted."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.samples import BoolArray
from edr_ros.monitor.heart.rhythm import Rhythm, unreadability
from edr_ros.monitor.heart.rhythm_history import Gaps

SPAN_S = 12.0  # that the rate is the mean of
MAX_ERROR, MAX_UNREADABLE = 0.42, 0.6  # a gap with a higher probability of either is not valid
LONG_GAP_S, LONG_GAP_WAITING = 1.45, 0.35  # a longer gap must be seen to be empty
# A gap of unusual length is taken for a missed or a false beat, unless both those probabilities
# are this low, it is surely empty, or it matches the next gap but one, as in bigeminy.
USUAL_GAPS = (0.6, 1.6)  # of the median
CLEAN, SURELY_WAITING, ECHO_SHARE = 0.12, 0.7, 0.08
MIN_COVERED_S, MIN_COVERED_SHARE = 3.0, 0.45  # by valid gaps: of the span that has any gaps
MIN_GAPS = 2
OVERDUE_S, OVERDUE_GAPS = 3.5, 1.5  # a rate is stale with no valid gap for longer than both
REPEATED_PAUSE_S = 3.0  # gaps this long, when they recur, are part of the rhythm


def valid(gaps: Gaps) -> BoolArray:
    """Which gaps lie between two true beats, with none missed."""
    lengths_s, waiting = gaps.lengths_s, gaps.rhythms[:, Rhythm.WAITING]
    errors, unreadable = gaps.error_probabilities, unreadability(gaps.rhythms)
    chosen = ((errors < MAX_ERROR) & (unreadable < MAX_UNREADABLE)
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
        chosen &= ((np.maximum(errors, unreadable) < CLEAN) | (waiting > SURELY_WAITING)
                   | recurs | ((shares > USUAL_GAPS[0]) & (shares < USUAL_GAPS[1])))
    return chosen


def beats_per_minute(gaps: Gaps, is_valid: BoolArray, now_s: float) -> float:
    """The mean rate, or NaN. Every kind of beat counts.

    Where pauses recur, a short span may hold no gap, or only the beats between two pauses. The
    rate is then no higher than its mean over the pauses.
    """
    return float(np.fmin(_recent_rate(gaps, is_valid, now_s),
                         _rate_over_pauses(gaps, is_valid, now_s)))


def _rate_over_pauses(gaps: Gaps, is_valid: BoolArray, now_s: float) -> float:
    """The mean from the end of one pause to the end of the newest, while they go on."""
    lengths_s = gaps.lengths_s
    pauses = (is_valid & (lengths_s >= REPEATED_PAUSE_S)).nonzero()[0]
    if len(pauses) < 2:
        return math.nan
    cycle_s = float(np.diff(gaps.ends_s[pauses]).max())
    if (now_s - gaps.ends_s[pauses[-1]] > OVERDUE_GAPS * cycle_s
            or now_s - gaps.ends_s[is_valid][-1] > OVERDUE_GAPS * lengths_s[pauses].max()):
        return math.nan
    cycles = slice(pauses[0] + 1, pauses[-1] + 1)
    return 60 / float(lengths_s[cycles][is_valid[cycles]].mean())


def _recent_rate(gaps: Gaps, is_valid: BoolArray, now_s: float) -> float:
    """The mean over the last `SPAN_S`."""
    start_s = now_s - SPAN_S
    chosen = is_valid & (gaps.starts_s + gaps.ends_s > 2 * start_s)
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
