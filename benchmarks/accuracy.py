"""Every figure of docs/accuracy.md but speed: python -m benchmarks.accuracy SHARED"""
from __future__ import annotations

import argparse
import collections
from pathlib import Path

import numpy as np

from benchmarks import trials
from benchmarks.recorded import Yardstick
from edr_ros.dsp.samples import FloatArray

REAL_SETS = ('capnobase', 'bidmc', 'marsh')
HARD_SETS = ('icu', 'running', 'shirt', 'wearable', 'seated')
MADE_SETS = ('patch', 'motion', 'fast')
HEARTS = (60, 70, 80, 95, 110, 125, 145)
CHANGES = {
    'Step to 36': {'breaths_per_minute': 36}, 'Apnoea': {'breaths_per_minute': 0},
    'Slow breathing': {'breaths_per_minute': 6},
    'Shallow breathing': {'amplitude_modulation': 0.02, 'interval_modulation': 0.008,
                          'baseline_mv': 0.01},
    'Asystole': {'beats_per_minute': 0}, 'Fibrillation': {'fibrillation': True},
    'Heart to 28': {'beats_per_minute': 28}, 'Heart to 195': {'beats_per_minute': 195},
    'Ventricular tachycardia': {'beats_per_minute': 140, 'ventricular': True}}
ALIASED = ((34, 56), (36, 60), (36, 66), (40, 60), (40, 72), (45, 70), (45, 82), (50, 80))
CALM = ((10, 45), (12, 50), (14, 48), (14, 56), (16, 52), (16, 60), (18, 56), (20, 60))


def print_sets(yardstick: Yardstick) -> None:
    """The yardstick's rows for breathing, with calibration and message loss."""
    for name in (*REAL_SETS, *HARD_SETS, *MADE_SETS, 'still'):
        print(name, yardstick.breathing(name), flush=True)
    for name in (*REAL_SETS, *HARD_SETS, *MADE_SETS):
        print('ranges', name, yardstick.ranges(name))
    for name in REAL_SETS:
        print('first', name, yardstick.first(name))
        print('5 % lost:', name, yardstick.breathing(name, loss=0.05))
    for names in (REAL_SETS + MADE_SETS, ('icu', 'running')):
        print('Readings, mean confidence, share right:', names, yardstick.calibration(names))
    for name in (*REAL_SETS, *HARD_SETS, *MADE_SETS):
        print('Statuses:', name, dict(collections.Counter(
            str(each.status) for run in yardstick.runs(name, 0.0) for each in run.readings)))


def print_outcomes(yardstick: Yardstick) -> None:
    """What a responder would be told, the heart rate and the beats."""
    for name in ('colours', 'quiet', 'stops', 'alarms', 'arrests', 'healthy'):
        print(name, yardstick.outcome(name), flush=True)
    print('heart rate', yardstick.heart_rate())
    for name in ('capnobase', 'mitdb', 'nstdb'):
        print('beats', name, yardstick.beats(name))


def print_trials(yardstick: Yardstick) -> None:
    """Delays to a flag and to red, and both sides of aliasing."""
    for title, change in CHANGES.items():
        flags_s, reds_s = trials.simulated_delays_s(change, HEARTS).T
        _print_delays(f'{title}, simulated, flag', flags_s)
        _print_delays(f'{title}, simulated, red', reds_s)
    _print_delays('Step to 36, spliced, red', yardstick.spliced_delays_s())
    for kind, delays_s in zip(('flag', 'red'), yardstick.shuffled_delays_s().T, strict=True):
        _print_delays(f'Beats shuffled, spliced, {kind}', delays_s)
    for rate in (28, 195):
        _print_delays(f'Beats respaced to {rate}, red', yardstick.respaced_delays_s(rate))
    for title, pairs in (('Aliased', ALIASED), ('Calm, slow heart', CALM)):
        print(title, trials.alias_outcomes(pairs))
        print(title, 'without baseline', trials.alias_outcomes(pairs, baseline_mv=0))


def _print_delays(title: str, delays_s: FloatArray) -> None:
    within = ', '.join(f'{np.sum((delays_s > 0) & (delays_s <= limit_s))} within {limit_s} s'
                       for limit_s in (30, 60))
    print(f'{title}: median {np.median(delays_s):.0f} s; of {len(delays_s)}, {within}:',
          np.sort(delays_s).round().tolist(), flush=True)


def main() -> None:
    """Print the parts asked for."""
    parts = {'sets': print_sets, 'outcomes': print_outcomes, 'trials': print_trials}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('shared', type=Path, help='the folder that holds data and yardstick')
    parser.add_argument('--parts', nargs='+', choices=parts, default=parts)
    parser.add_argument('--folds', type=Path, metavar='FOLDER',
                        help='cross-validate, with the weights that the fit wrote there')
    args = parser.parse_args()
    yardstick = Yardstick(args.shared, args.folds)
    for part in args.parts:
        parts[part](yardstick)


if __name__ == '__main__':
    main()
