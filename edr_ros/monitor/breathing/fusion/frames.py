"""Describes how well each possible rate fits each 5 s frame, for the network that scores them.

The weights depend on the scaling of these features too: refit after any change.
"""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.feature_names import Layout
from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.fusion import between
from edr_ros.monitor.breathing.fusion.series import (
    INTERVAL,
    NAMES,
    TRAITS,
    Series,
    named,
    named_from,
)
from edr_ros.monitor.breathing.fusion.spectra import (
    INSTANT,
    LONG,
    MEDIUM,
    RATES,
    SHORT,
    SPREADS_S,
    Spectra,
    nearest,
    spectra_of,
)

FRAME_S = 5.0
AGES_S = np.arange(27.5, 0, -FRAME_S)  # of the frames' middles, oldest first
# The newer frames are scored at each reading. The older ones have seen all that matters to them,
# and are scored only when there is no earlier reading to take them from.
OLDER_S, NEWER_S = np.split(AGES_S, 2)
SURROUND_PER_MINUTE = 6.0  # the spread of the rates that a peak must stand out from
HABIT_MEMORY = 0.92  # from one reading to the next: about a minute
CADENCES = slice(70, 230)  # steps a minute, from a slow walk to a sprint

QRS, COMMON = named_from('gain', 'slope 2'), named_from('common 1', 'common 4')
WHITENED, T_WAVE = named_from('common 1', 'common 9'), named_from('t wave', 't bend')
LEVELS, QUICK = named_from('level 1', 'level 3'), named_from('quick gain', 'quick interval')
UNMIXED = ('common 1', 'interval', 'baseline', 'noise')  # each is a pool by itself
ALONE = ('gain', 'width', 'area', 'sharpness', 'shape 1', 'slope 1', 'spike', 'pause')
SIZED = ('gain', 'shape 1', 'interval', 'baseline')  # whose depth of modulation is told
GAIN, FIRST_COMMON = named('gain', 'common 1')

# Spectra are pooled as weighted means of series, as the best QRS series, and not at all.
POOLS = ('qrs', 'common', 'level', 'contrast', 'quick', 'whitened', 't wave', 'best', *UNMIXED)
(QRS_POOL, COMMON_POOL, LEVEL_POOL, CONTRAST_POOL, QUICK_POOL, WHITENED_POOL, T_POOL,
 BEST_POOL) = range(8)
INTERVAL_POOL = POOLS.index('interval')
INSTANT_POOLS = ('qrs', 'common', 'quick', 'common 1', 'interval')
SURROUNDED_POOLS = ('qrs', 'quick', 'interval')
HABIT_POOLS = ('qrs', 'whitened', 'contrast', 'level', 'interval')

# The rates that a rate is compared with: its neighbours, its harmonics, and then its aliases.
NEIGHBOURS = {'4 below': RATES - 4, '2 below': RATES - 2, '2 above': RATES + 2,
              '4 above': RATES + 4, 'third': RATES / 3, 'half': RATES / 2,
              'two thirds': RATES * 2 / 3, 'three halves': RATES * 1.5, 'double': RATES * 2,
              'triple': RATES * 3}
RELATIVES = (*NEIGHBOURS, 'alias', 'half the alias', 'alias of the double')
SHORT_RELATIVES = ('4 below', '4 above', 'half', 'double')
LONG_RELATIVES = ('2 below', '2 above', 'half', 'double', 'alias')
# Breathing puts like lines on both sides of the heart rate's harmonics. Steps put one on one side.
# Each line lies at so many times the heart rate, plus so many times the rate.
LINES = {'rate': (0, 1), 'double': (0, 2), 'half': (0, 0.5), 'heart less': (1, -1),
         'heart plus': (1, 1), 'twice heart less': (2, -1), 'twice heart plus': (2, 1),
         'twice (heart less)': (2, -2), 'twice (heart plus)': (2, 2),
         'half (heart less)': (0.5, -0.5), 'half (heart plus)': (0.5, 0.5)}

LAYOUT = Layout({
    'instant': INSTANT_POOLS, 'short': POOLS, 'medium': POOLS, 'long': POOLS, 'alone': ALONE,
    'short fused at': SHORT_RELATIVES, 'medium fused at': RELATIVES,
    'long fused at': LONG_RELATIVES, 'interval at': ('half', 'double'),
    'medium surround': SURROUNDED_POOLS, 'long surround': SURROUNDED_POOLS,
    'best slower': ('fused',), 'habit': HABIT_POOLS,
    'near line': ('size', 'contrast', 'alias size', 'alias contrast'),
    'line size': LINES, 'line contrast': LINES,
    'best fused': ('instant', 'short', 'medium', 'long'), 'best interval': ('medium', 'long'),
    'trusted beats': ('short', 'medium', 'long', 'instant share', 'short share'),
    'spread': ('instant common', 'short gain', 'short common', 'residual'),
    'frame': ('is newest',), 'depth': SIZED, 'trait': TRAITS,
    'whole': ('shared', 'heart rate', 'cadence size', 'cadence contrast', 'habit weight'),
    'rate': ('log', 'breaths a beat', 'near half the heart rate'),
})
OUTPUTS = ('breathing is near this rate',)


class FrameDescriber:
    """Remembers at which rates this casualty's series have moved over the last minute or two."""

    def __init__(self) -> None:
        self._habit = np.zeros((len(HABIT_POOLS), len(RATES)), np.float32)
        self._habit_weight = 0.0

    def features(self, series: Series, end_s: float, frame_ages_s: FloatArray) -> Singles:
        """An array by feature, frame and rate. Ask once for each reading's newer frames."""
        spectra = spectra_of(series, end_s, frame_ages_s)
        samples_per_minute = 60 / series.interval_s
        peaks = spectra.power[MEDIUM:].max(axis=3)
        pools = _pools(spectra.power, peaks)
        fused = (pools[:, QRS_POOL] + 2 * pools[:, COMMON_POOL] + pools[:, CONTRAST_POOL]
                 + 0.5 * pools[:, QUICK_POOL])
        if frame_ages_s[-1] < FRAME_S:
            self._habit = HABIT_MEMORY * self._habit + pools[MEDIUM, _HABIT_POOLS, 0]
            self._habit_weight = HABIT_MEMORY * self._habit_weight + 1
        lines = series.between.lines(end_s - frame_ages_s.take(_LINE_FRAMES), _LINE_SPREADS_S)
        cadence = lines[:, -1, CADENCES]
        return LAYOUT.joined({
            **_fits(np.sqrt(spectra.power[LONG]), np.sqrt(pools), np.sqrt(fused),
                    samples_per_minute),
            'habit': np.sqrt(self._habit / (self._habit_weight + 1e-3))[:, None],
            **_lines(lines, series),
            'best fused': np.sqrt(fused.max(axis=2, keepdims=True)),
            'best interval': np.sqrt(peaks[:, :, INTERVAL, None]),
            **_conditions(series, spectra),
            'frame': (frame_ages_s < FRAME_S)[:, None],
            'depth': np.log(series.spreads.take(_SIZED) + 1e-3)[:, None, None],
            'trait': series.traits[:, None, None],
            'whole': np.array([series.shared, math.log(series.beats_per_minute),
                               *cadence[:, cadence.sum(axis=0).argmax()],
                               math.log(self._habit_weight + 1)])[:, None, None],
            'rate': np.array([_LOG_RATES, np.minimum(RATES / samples_per_minute, 1.2),
                              np.exp(np.abs(RATES - samples_per_minute / 2) / -2)])[:, None],
        }, len(frame_ages_s), len(RATES))


def _pools(power: Singles, peaks: Singles) -> Singles:
    """Spectra pooled across series, favouring the sharpest. By window, pool, frame and rate."""
    medium_peaks, long_peaks = peaks.sum(axis=1)
    sharpness = long_peaks + 0.5 * medium_peaks
    steady = power[LONG].sum(axis=0)
    contrast = (steady / (steady @ _SURROUND + 0.05)).max(axis=1)
    mixes = np.zeros((BEST_POOL, len(NAMES)), np.float32)
    mixes[QRS_POOL, QRS] = sharpness[QRS] ** 3 + 1e-9
    mixes[COMMON_POOL, COMMON] = mixes[LEVEL_POOL, LEVELS] = mixes[WHITENED_POOL, WHITENED] = 1
    mixes[CONTRAST_POOL] = contrast ** 4 + 1e-9
    mixes[CONTRAST_POOL, _AGAINST] = 0
    mixes[QUICK_POOL, QUICK] = sharpness[QUICK] ** 2 + 1e-9
    mixes[T_POOL, T_WAVE] = sharpness[T_WAVE] ** 2 + 1e-9
    mixes /= mixes.sum(axis=1, keepdims=True)
    return np.concatenate([mixes @ power, power[:, :, QRS].max(axis=2, keepdims=True),
                           power.take(_UNMIXED, axis=2)], axis=2).swapaxes(1, 2)


def _fits(each: Singles, pools: Singles, fused: Singles,
          samples_per_minute: float) -> dict[str, Singles]:
    """The amplitude at each rate and at its relatives. Each is by feature, frame and rate."""
    aliases = np.abs(samples_per_minute - RATES)
    relatives = np.concatenate([_NEIGHBOURS, nearest(
        np.array([aliases, aliases / 2, np.abs(samples_per_minute - 2 * RATES)]))])
    short, medium, long = fused[SHORT:].take(relatives, axis=2).swapaxes(1, 2)
    medium_surround, long_surround = pools[MEDIUM:].take(_SURROUNDED_POOLS, axis=1) @ _SURROUND
    return {
        'instant': pools[INSTANT].take(_INSTANT_POOLS, axis=0),
        'short': pools[SHORT], 'medium': pools[MEDIUM], 'long': pools[LONG],
        'alone': each.take(_ALONE, axis=1).swapaxes(0, 1),
        'short fused at': short.take(_SHORT_RELATIVES, axis=0), 'medium fused at': medium,
        'long fused at': long.take(_LONG_RELATIVES, axis=0),
        'interval at': pools[MEDIUM, INTERVAL_POOL].take(_HALF_AND_DOUBLE, axis=1).swapaxes(0, 1),
        'medium surround': medium_surround, 'long surround': long_surround,
        'best slower': np.maximum.accumulate(fused[MEDIUM], axis=1),
    }


def _lines(lines: Singles, series: Series) -> dict[str, Singles]:
    """The signal between the beats: near each frame at each rate, and overall at each of LINES."""
    wanted = np.abs(_HEARTS * series.beats_per_minute + _MULTIPLES * RATES)
    places = np.minimum(wanted + 0.5, between.HIGHEST_PER_MINUTE - 2).astype(np.int64)
    near, whole = lines[:, :-1], lines[:, -1]
    sizes, contrasts = whole.take([places, places + _BLURS, np.abs(places - _BLURS)],
                                  axis=1).max(axis=1)
    aliases = np.minimum(np.abs(60 / series.interval_s - RATES) + 0.5,
                         between.HIGHEST_PER_MINUTE - 1).astype(np.int64)
    return {'near line': np.concatenate([near.take(at, axis=2) for at in (places[0], aliases)]),
            'line size': sizes[:, None], 'line contrast': contrasts[:, None]}


def _conditions(series: Series, spectra: Spectra) -> dict[str, FloatArray]:
    """How many trusted beats each frame has, how much they vary and how noisy they are."""
    windows, variances = spectra.windows, spectra.variances
    amounts = windows @ series.trust
    return {
        'trusted beats': np.concatenate([
            np.log(amounts[SHORT:] + 0.3),
            amounts[:MEDIUM] * series.interval_s / SPREADS_S[:MEDIUM, None]])[:, :, None],
        'spread': np.log([
            variances[INSTANT, :, FIRST_COMMON] + 0.01, variances[SHORT, :, GAIN] + 0.01,
            variances[SHORT, :, FIRST_COMMON] + 0.01,
            windows[SHORT] @ series.residuals / windows[SHORT].sum(axis=1) + 0.005])[:, :, None]}


_ALONE, _SIZED, _UNMIXED = named(*ALONE), named(*SIZED), named(*UNMIXED)
_AGAINST = named('spike', 'pause')
_INSTANT_POOLS, _SURROUNDED_POOLS, _HABIT_POOLS = (
    list(map(POOLS.index, names)) for names in (INSTANT_POOLS, SURROUNDED_POOLS, HABIT_POOLS))
_SHORT_RELATIVES, _LONG_RELATIVES = (
    list(map(RELATIVES.index, names)) for names in (SHORT_RELATIVES, LONG_RELATIVES))
_NEIGHBOURS = nearest(np.array(list(NEIGHBOURS.values())))
_HALF_AND_DOUBLE = _NEIGHBOURS[[RELATIVES.index('half'), RELATIVES.index('double')]]
_HEARTS, _MULTIPLES = np.array(list(LINES.values())).T[:, :, None]
_BLURS = (_HEARTS > 0).astype(np.int64)  # the heart rate is not known to within one a minute
# The signal between the beats is seen around each frame, and at length around the middle one.
_LINE_FRAMES, _LINE_SPREADS_S = np.array([0, 1, 2, 1]), SPREADS_S[[MEDIUM, MEDIUM, MEDIUM, LONG]]
_LOG_RATES = np.log(RATES)
_SURROUND = np.exp(-0.5 * np.minimum(((RATES - RATES[:, None]) / SURROUND_PER_MINUTE) ** 2, 30))
_SURROUND = (_SURROUND / _SURROUND.sum(axis=0)).astype(np.float32)
