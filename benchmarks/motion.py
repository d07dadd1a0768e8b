"""The figures of docs/accuracy.md for the accelerometer: python -m benchmarks.motion SHARED"""
from __future__ import annotations

import argparse
import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import trials
from benchmarks.recorded import Yardstick
from edr_ros import Monitor, Reading, pipeline
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.chunk import cut
from edr_ros.monitor.motion.motion_tracker import MotionTracker
from edr_ros.monitor.motion.state import Activity
from edr_ros.sensors import simulation
from edr_ros.sensors.simulation import Body, Change, Scenario, Subject
from edr_ros.triage.observation import Colour

WALKING = ('normalWalking', 'shuffleWalking', 'ascending', 'descending', 'running')
RESTING = ('lying', 'sitting')


def scene(duration_s: float, *changes: Change, seed: int = 0, **body: Any) -> list[pipeline.Row]:
    """The rows of one simulated casualty whose patch has an accelerometer."""
    subject = Subject('A', Body(**{'accelerometer': True, **body}), changes)
    return list(pipeline.analyze(simulation.play(Scenario(duration_s, (subject,), seed=seed), 1)))


def apnoea_delays_s(hearts: tuple[float, ...]) -> FloatArray:
    """The delay to red, for each heart rate and noise."""
    found = []
    for seed, (heart, noise) in enumerate(itertools.product(hearts, trials.NOISES)):
        change_s = 45 + seed % 5
        rows = scene(85, Change(change_s, {'breaths_per_minute': 0}), seed=seed,
                     beats_per_minute=heart, **noise)
        found.append(min((row.time_s for row in rows if row.assessment.colour is Colour.RED),
                         default=math.inf) - change_s)
    return np.array(found)


def beside_a_silent_ecg(rows_g: FloatArray, rate_hz: int) -> list[Reading]:
    """The readings of real acceleration, beside a simulated heart that shows no breathing."""
    ecg = trials.simulated_ecg(len(rows_g) // rate_hz, breaths_per_minute=0)
    places = (np.arange(len(ecg)) * rate_hz / trials.RATE_HZ).astype(int)
    return Monitor(trials.RATE_HZ).push(ecg, acceleration_g=rows_g[places])


def paced(data: Path) -> dict[str, float]:
    """Percentages of the readings from 30 s on, or the last of a shorter clip."""
    errors = []
    with np.load(data / 'chest_motion/paced_supine_50hz_g.npz') as clips:
        for name in clips:
            if (rate := float(name.split('_')[1])) >= 5:
                readings = beside_a_silent_ecg(clips[name], 50)
                errors += [abs(each.breaths_per_minute - rate)
                           for each in readings[5:] or readings[-1:]]
    return {'readings': len(errors), 'right': _percent(np.less(errors, 3)),
            'wrong': _percent(np.greater_equal(errors, 3))}


def walking_told(data: Path, breathing: str = 'breathingNormal') -> dict[str, float]:
    """The percentage of 5 s steps that are rightly called moving or still."""
    right = []
    with np.load(data / 'chest_motion/respeck_25hz_milli_g.npz') as clips:
        for name in clips:
            _, activity, kind = name.split('_')
            if activity in WALKING or (activity.startswith(RESTING) and kind == breathing):
                rows_g, tracker = clips[name] / 1000, MotionTracker()
                truth = Activity.MOVING if activity in WALKING else Activity.STILL
                for step in np.split(rows_g[:len(rows_g) // 125 * 125], len(rows_g) // 125):
                    movement = tracker.update(step, 5.0)
                    right.append(movement is not None and movement.activity is truth)
    return {'steps': len(right), 'right': _percent(right)}


def false_reds(yardstick: Yardstick) -> int:
    """How many of the `wearable` records turn red."""
    return sum(any(row.assessment.colour is Colour.RED for row in pipeline.analyze(
        cut('A', each.fs, [(each.ecg, None, each.acceleration_g)], 5)))
        for each in yardstick.records('wearable'))


def _percent(flags: Any) -> float:
    return round(100 * float(np.mean(flags)), 1)


def main() -> None:
    """Print them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('shared', type=Path, help='the folder that holds data and yardstick')
    shared = parser.parse_args().shared
    yardstick = Yardstick(shared)
    for name in ('wearable', 'shirt', 'seated'):
        print(name, yardstick.with_accelerometer(name))
    print('wearable, false reds', false_reds(yardstick))
    print('paced', paced(shared / 'data'))
    for breathing in ('breathingNormal', 'talking', 'hyperventilating', 'coughing'):
        print('walking or', breathing, walking_told(shared / 'data', breathing))
    print('apnoea, red after', np.sort(apnoea_delays_s((60, 70, 80, 95, 110, 125, 145))))


if __name__ == '__main__':
    main()
