"""Sums up what speaks for and against one reading, for the sequence model.

The weights depend on the scaling of these features too: refit after any change. A small
number added inside a logarithm is the size below which differences mean nothing.
"""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.feature_names import Layout
from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.monitor.breathing.fusion import aliasing, frames
from edr_ros.monitor.breathing.fusion.counting import GRID_AGES_S, SPAN_S, Breaths
from edr_ros.monitor.breathing.fusion.frames import AGES_S, FRAME_S
from edr_ros.monitor.breathing.fusion.series import INTERVAL, NAMES, Series, named, named_from
from edr_ros.monitor.breathing.fusion.spectra import RATES, nearest
from edr_ros.monitor.breathing.fusion.tracker import DISTANCES, FLOOR, NEAR, Track

FRAMES = np.arange(len(AGES_S))
LATE_FRAMES = 3  # are compared with this casualty's habit
FRAME_REACH_S = 0.6 * FRAME_S  # so that even a slow heart beats in each
LARGEST_CHANGE = 8.0  # a minute; a leap counts no more for being longer
SKIPPING = 1.6  # beats for each that is used, from which every second one is being left out
MEMORY, DEPTH_MEMORY = 0.8, 0.9  # from one reading to the next
LONG_MEMORIES = np.array([[0.75], [0.93]])  # a weak rhythm is believed once it has been steady
FADE_SPANS_S = np.array([[8.0], [12.0], [20.0]])
# These series mean the same in every window, so their depth can be compared over time.
STEADY = np.r_[named_from('gain', 'sharpness'), named('t wave', 'interval', 'baseline')]
COHERENT = (*NAMES[named_from('gain', 'baseline')], 'level 2', 'noise', 'spike', 'pause',
            'common 1', 'common 2', 'quick common 1')
BY_FRAME = ('own probability', 'own doubt', 'best rival', 'doubt a minute', 'trusted share',
            'residual', 'strength', 'all probabilities')
SUMMED = ('own probability', 'doubt a minute', 'strength')
# Features of the frames, as they stand at the reading's rate and at its alias.
AT_ALIAS = ('line size: rate', 'line contrast: rate', 'long: qrs', 'long: level', 'habit: level')
AT_RATE = tuple(name for name in frames.LAYOUT.names if name in AT_ALIAS or name.startswith((
    'line ', 'habit', 'depth', 'trait', 'whole', 'long: whitened', 'long fused at')))

LAYOUT = Layout({
    'frame': (f'{name} {age_s:g} s ago' for name in BY_FRAME for age_s in AGES_S),
    'summed': SUMMED, 'against habit': BY_FRAME, 'rival': ('alias', 'half', 'double'),
    'move': AGES_S[1:], 'moves': ('own', 'alias'), 'coherence': COHERENT,
    **dict.fromkeys(('phase fit', 'alias phase fit', 'usual alias phase fit'),
                    tuple(map(' to '.join, aliasing.PAIRS))),
    **dict.fromkeys(('usual probability', 'usual best rival', 'usual change'),
                    LONG_MEMORIES.ravel()),
    'fade': FADE_SPANS_S.ravel(), 'fade of': (NAMES[each] for each in STEADY),
    'share between beats': ('rate', 'alias'),
    'at the rate': AT_RATE, 'at the alias': AT_ALIAS,
    'reading': ('rate', 'breaths a beat', 'from half the heart rate', 'slip', 'largest turn',
                'turns', 'least strength', 'span', 'alias odds', 'usual alias odds',
                'usual clarity', 'change', 'from the expected rate'),
})


class Evidence:
    """Remembers how this casualty's breathing has shown so far, to compare each reading with."""

    def __init__(self) -> None:
        self._rate = 0.0
        self._clarity = 0.0
        self._alias_fits = np.zeros(len(aliasing.PAIRS))
        self._alias_odds = 0.0
        self._habit: FloatArray | None = None  # of each of BY_FRAME
        self._probabilities = np.zeros((len(LONG_MEMORIES), len(RATES)))
        self._changes = np.zeros(len(LONG_MEMORIES))
        self._depths = np.zeros(len(STEADY))  # a weighted sum of their logarithms
        self._depth_weights = np.full(len(STEADY), 1e-6)

    def weigh(self, series: Series, track: Track, breaths: Breaths, frame_features: Singles,
              end_s: float, span_s: float) -> tuple[Singles, float]:
        """A reading's features and its rate's alias, given the features of the newer frames."""
        rate, slip = breaths.per_minute(span_s)
        ages_s = end_s - series.times_s
        in_frame = np.abs(ages_s - AGES_S[:, None]) < FRAME_REACH_S
        hearts = _beats_per_minute(series, in_frame)
        heart = float(hearts.sum()) / len(hearts)
        aliases = np.abs(hearts - track.rates)

        own = track.probabilities[FRAMES, track.indices]
        rivals = track.probabilities[FRAMES, nearest(np.array([aliases, track.rates / 2,
                                                               track.rates * 2]))]
        by_frame = _by_frame(series, track, breaths, own, in_frame)
        paths = np.array([track.rates, aliases])
        moves = np.abs(paths[:, 1:] - paths[:, :-1])  # the true path is usually the steadier
        turns = np.abs(breaths.slips[1:] - breaths.slips[:-1])
        coherences = breaths.products.diagonal().real
        own_fits, alias_fits = aliasing.phase_fits(breaths, rate / heart)
        alias_odds = float(np.log((rivals[0] + FLOOR) / (own + FLOOR)).sum()) / len(FRAMES)
        depths = _depths(series, ages_s)
        fades = (depths @ self._depth_weights - self._depths.sum()) / self._depth_weights.sum()
        expected = float(track.beliefs.sum(axis=0) @ RATES) / len(FRAMES)

        lately = by_frame[:, -LATE_FRAMES:].sum(axis=1) / LATE_FRAMES
        habit = lately if self._habit is None else self._habit
        self._habit = DEPTH_MEMORY * habit + (1 - DEPTH_MEMORY) * by_frame[:, -LATE_FRAMES]

        at_rate, at_alias = (frame_features[:, 0, index]
                             for index in nearest(np.array([rate, abs(heart - rate)])))
        features = LAYOUT.joined({
            'frame': by_frame.ravel(), 'summed': by_frame.sum(axis=1).take(_SUMMED),
            'against habit': lately - habit, 'rival': np.log(rivals.sum(axis=1) + FLOOR),
            'move': np.log(moves[0] + 0.3), 'moves': np.log(moves.sum(axis=1) + 0.5),
            'coherence': np.sqrt(coherences[_COHERENT]), 'phase fit': own_fits,
            'alias phase fit': alias_fits, 'usual alias phase fit': self._alias_fits,
            **self._steadiness(rate, track),
            'fade': np.tanh(fades * (0.5 if self._clarity else 0)),
            'fade of': np.tanh((depths[1] - self._depths / self._depth_weights)
                               * (0.5 if self._clarity else 0)),
            'share between beats': np.sqrt(series.between.shares(rate, abs(heart - rate))),
            'at the rate': at_rate.take(_AT_RATE), 'at the alias': at_alias.take(_AT_ALIAS),
            'reading': [
                math.log(abs(rate) + 1), min(rate / heart, 1.2),
                math.log(abs(heart - 2 * rate) + 1), math.log(abs(slip) + 0.2), turns.max(),
                turns.sum(), breaths.strengths.min(), span_s / SPAN_S, alias_odds,
                self._alias_odds, self._clarity,
                math.log(abs(rate - self._rate) + 0.3) if self._rate else 0,
                math.sqrt(abs(rate - expected))]})

        same_side = abs(rate - self._rate) <= abs(heart - rate - self._rate)
        self._remember_alias(alias_fits, alias_odds, same_side)
        self._remember_rhythm(rate, own, depths[-1], coherences[STEADY])
        return features, abs(heart - rate)

    def _steadiness(self, rate: float, track: Track) -> dict[str, FloatArray]:
        """How this rate and its rivals have scored in past frames, and how the rate has moved."""
        newest = track.probabilities[-LATE_FRAMES]
        self._probabilities += (1 - LONG_MEMORIES) * (newest - self._probabilities)
        change = min(abs(rate - self._rate), LARGEST_CHANGE) if self._rate else 0.0
        self._changes += (1 - LONG_MEMORIES[:, 0]) * (change - self._changes)
        near = NEAR[nearest(np.array(rate))]
        return {'usual probability': np.log(self._probabilities[:, near].max(axis=1) + 10 * FLOOR),
                'usual best rival': np.log(self._probabilities[:, ~near].max(axis=1) + 10 * FLOOR),
                'usual change': np.log(self._changes + 0.1)}

    def _remember_alias(self, fits: FloatArray, odds: float, same_side: bool) -> None:
        kept = MEMORY if same_side else -MEMORY  # the track has jumped to what was the alias
        self._alias_fits = kept * self._alias_fits + (1 - MEMORY) * fits
        self._alias_odds = kept * self._alias_odds + (1 - MEMORY) * odds

    def _remember_rhythm(self, rate: float, own: FloatArray, depths: FloatArray,
                         coherences: FloatArray) -> None:
        """Note how deeply each series moved, as far as clear breathing was the cause."""
        clarity = float(own[2:].sum()) / len(own[2:])
        self._rate = rate
        self._clarity = MEMORY * self._clarity + (1 - MEMORY) * clarity
        weights = (own[-2] * clarity * coherences) ** 2 + 1e-9
        self._depths = DEPTH_MEMORY * self._depths + weights * depths
        self._depth_weights = DEPTH_MEMORY * self._depth_weights + weights


def _beats_per_minute(series: Series, in_frame: BoolArray) -> FloatArray:
    """Of the beats that sample the breathing, in each frame, or else in the window."""
    if series.interval_s * series.beats_per_minute > 60 * SKIPPING:
        return np.full(len(in_frame), 60 / series.interval_s)
    weights = in_frame * series.weights[:, INTERVAL]
    spans_s = weights @ series.intervals_s + 0.1 * series.interval_s
    return 60 * (weights.sum(axis=1) + 0.1) / spans_s


def _by_frame(series: Series, track: Track, breaths: Breaths, own: FloatArray,
              in_frame: BoolArray) -> FloatArray:
    best_rival = (track.probabilities * _FAR[track.indices]).max(axis=1)
    doubt_per_minute = (track.beliefs * DISTANCES[track.indices]).sum(axis=1)
    residual = in_frame @ series.residuals / (in_frame.sum(axis=1) + 0.01)
    return np.array([
        np.log(own + FLOOR), np.log(1.001 - own), np.log(best_rival + FLOOR),
        np.log(doubt_per_minute + 0.1), in_frame @ series.trust * (series.interval_s / FRAME_S),
        np.log(residual + 0.005), breaths.strengths[_MIDDLES],
        np.log(track.probabilities.sum(axis=1) + 0.02)])


def _depths(series: Series, ages_s: FloatArray) -> FloatArray:
    """The logarithm of how far each steady series has moved of late, for each span."""
    weights = (ages_s < FADE_SPANS_S) * series.trust
    weights /= weights.sum(axis=1, keepdims=True) + 1e-3
    values = series.unscaled.take(STEADY, axis=1)
    variances = weights @ (values * values) - (weights @ values) ** 2
    return 0.5 * np.log(np.abs(variances) + 1e-7)


_FAR = 1.0 - NEAR
_MIDDLES = np.abs(GRID_AGES_S - AGES_S[:, None]).argmin(axis=1)
_COHERENT, _SUMMED = named(*COHERENT), list(map(BY_FRAME.index, SUMMED))
_AT_RATE, _AT_ALIAS = frames.LAYOUT.places(*AT_RATE), frames.LAYOUT.places(*AT_ALIAS)
