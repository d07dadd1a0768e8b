"""Describes each candidate by how it fits the likely beats around it, in time, size and shape.

Nothing here depends on an earlier verdict, so one mistake cannot lead to the next.
"""
from __future__ import annotations

import numpy as np

from edr_ros.beats.adaptive.candidates import LOG_RATIO_LIMIT, QRS, Candidates
from edr_ros.beats.adaptive.wave import WAVE_RATE_HZ
from edr_ros.dsp.feature_names import Layout
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.dsp.small import limited

AHEAD = 115  # samples of the wave: long enough to see the next beat at 65 a minute
PAST = 1500  # 12 s
HOPELESS_LOGIT = -4.5  # a candidate whose shape scores less is dropped
ANCHORS_BEFORE = np.arange(-1, -9, -1)  # an anchor is a candidate whose shape alone says "beat"
ANCHORS_AFTER = np.arange(2)
RIVALS = np.array([-2, -1, 1, 2])  # the nearest candidates, likely or not
USUAL_INTERVAL = 100.0  # stands in until there are anchors to measure
PLACE, LOGIT, LOG_SIZE, DIRECTION = 0, 1, 2, slice(3, None)  # the columns of the table
_NEIGHBOURS = [*(f'anchor {each}' for each in (*ANCHORS_BEFORE, *ANCHORS_AFTER)),
               *(f'rival {each}' for each in RIVALS)]
FEATURES = Layout({
    'own': ('logit', 'usual interval'), 'sorted interval': range(len(ANCHORS_BEFORE) - 1),
    **dict.fromkeys(('present', 'distance', 'phase', 'logit', 'size', 'likeness'), _NEIGHBOURS),
}).names


class Context:
    """Keeps the recent candidates until those that follow them are known."""

    def __init__(self) -> None:
        # The first row is a placeholder for "no neighbour": an anchor far in the past.
        self._table = np.zeros((1, 3 + QRS.sum()))
        self._table[0, [PLACE, LOGIT]] = -2 * PAST, 1.0
        self._described = 0

    def push(self, candidates: Candidates, logits: FloatArray,
             scanned: int) -> tuple[IntArray, FloatArray]:
        """The places and features of the candidates whose surroundings have now been scanned."""
        rows = np.concatenate([candidates.places[:, None], logits[:, None],
                               candidates.log_sizes[:, None], candidates.directions], axis=1)
        table = np.concatenate([self._table, rows[logits > HOPELESS_LOGIT]])
        places = table[:, PLACE]
        end = max(0, scanned - AHEAD)
        first, last, oldest = places.searchsorted([self._described, end, end - PAST])
        self._described = end
        self._table = np.concatenate([table[:1], table[max(1, oldest):]])
        return places[first:last].astype(np.int64), _features(table, np.arange(first, last))


def _features(table: FloatArray, chosen: IntArray) -> FloatArray:
    anchors = (table[:, LOGIT] > 0).nonzero()[0]
    around = np.concatenate([anchors.searchsorted(chosen)[:, None] + ANCHORS_BEFORE,
                             anchors.searchsorted(chosen, 'right')[:, None] + ANCHORS_AFTER], 1)
    indices = np.concatenate([_at(anchors, around),
                              _at(np.arange(len(table)), chosen[:, None] + RIVALS)], axis=1)
    own, others = table[chosen], table[indices]
    lags = others[:, :, PLACE] - own[:, PLACE, None]
    present = (lags >= -PAST) & (lags <= AHEAD)

    before = len(ANCHORS_BEFORE)
    intervals = np.where(present[:, 1:before], lags[:, :before - 1] - lags[:, 1:before], np.inf)
    intervals.sort(axis=1)
    middle = intervals[np.arange(len(chosen)), present[:, 1:before].sum(axis=1) // 2]
    usual = np.where(np.isfinite(middle), middle, USUAL_INTERVAL)[:, None]
    beats_away = lags / usual
    likeness = (others[:, :, DIRECTION] @ own[:, DIRECTION, None])[:, :, 0]
    per_neighbour = np.concatenate([
        present,
        np.log(np.abs(beats_away) + 0.1),
        np.cos(2 * np.pi * beats_away),
        np.tanh(others[:, :, LOGIT] / 5),
        limited(others[:, :, LOG_SIZE] - own[:, LOG_SIZE, None], LOG_RATIO_LIMIT),
        likeness * likeness * likeness,
    ], axis=1) * np.concatenate([present] * 6, axis=1)
    return np.concatenate([own[:, LOGIT, None], np.log(usual / WAVE_RATE_HZ),
                           limited(np.log(intervals / usual), LOG_RATIO_LIMIT), per_neighbour],
                          axis=1)


def _at(rows: IntArray, indices: IntArray) -> IntArray:
    """The rows at the indices. An index beyond either end gives the placeholder row, 0."""
    return np.concatenate([rows, [0]]).take(indices, mode='clip')
