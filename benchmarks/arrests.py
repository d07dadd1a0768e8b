"""Stopped and failing hearts, spliced into real ECG: python -m benchmarks.arrests SHARED

The people are those of CapnoBase and MARSH, on whom no network was fitted. The artefacts are the
simulator's, sized by each person's QRS. Each is also laid over the beating heart.
"""
from __future__ import annotations

import argparse
import collections
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from benchmarks import trials
from benchmarks.recorded import Yardstick
from edr_ros import Monitor, Reading, Status
from edr_ros.dsp.bands import resampled
from edr_ros.dsp.samples import FloatArray
from edr_ros.sensors.simulation.scenario import Change

BEFORE_S, AFTER_S = 30, 45
RATES_HZ = (250.0, 130.0, 125.0, 500.0)
RED = (Status.NO_BEATS, Status.FIBRILLATION)
URGENT = (Status.NO_HEARTBEAT, Status.UNREADABLE, Status.COMPRESSIONS)
ASYSTOLE_FROM_S = 2500.0  # in `dying/to_asystole`; model-labelled

# Sizes are shares of the QRS from trough to peak. The function draws evenly between two numbers.
Artefact = Callable[[Callable[[float, float], float]], dict[str, Any]]
ARTEFACTS: dict[str, Artefact] = {
    'none': lambda draw: {},
    'jolt': lambda draw: {'jolt_mv': draw(3, 30)},
    'shock': lambda draw: {'shock': True},
    'stretcher': lambda draw: {'vibration_hz': draw(1.4, 2.4), 'vibration_mv': draw(0.05, 0.4)},
    'footfalls': lambda draw: {'vibration_hz': draw(1.4, 2.4), 'knock_mv': draw(0.1, 0.4)},
    'ambulance': lambda draw: {'vibration_hz': draw(8, 30), 'vibration_mv': draw(0.03, 0.2),
                               'motion_mv': draw(0.02, 0.12)},
    'rotor': lambda draw: {'vibration_hz': draw(4, 24), 'vibration_mv': draw(0.05, 0.4)},
    'tremor': lambda draw: {'tremor_mv': draw(0.4, 1.2)},
    'compressions': lambda draw: {'compressions_per_minute': draw(95, 125),
                                  'compressions_mv': draw(1.5, 5)},
    'heavy motion': lambda draw: {'motion_mv': draw(0.4, 2)},
}


def spliced(yardstick: Yardstick, artefact: Artefact,
            beating: bool) -> Iterator[list[Reading]]:
    """Each person's readings from when the artefact begins, timed from then."""
    for seed, record in enumerate([*yardstick.records('capnobase'), *yardstick.records('marsh')]):
        rate_hz, change_s = RATES_HZ[seed % len(RATES_HZ)], BEFORE_S + seed % 5
        ecg = resampled(record.ecg[:round((change_s + AFTER_S) * record.fs)], record.fs, rate_hz)
        first = round(change_s * rate_hz)
        height = np.median(np.ptp(ecg[:first].reshape(change_s, -1), axis=1))
        if not beating:
            ecg[first:] = np.median(ecg[:first])
        added = trials.simulated_ecg(
            AFTER_S, Change(0, artefact(np.random.default_rng(seed).uniform)), seed=seed,
            sample_rate_hz=rate_hz, beats_per_minute=0, breaths_per_minute=0, baseline_mv=0)
        ecg[first:] += height * added[:len(ecg) - first]
        yield [Reading(**{**vars(each), 'time_s': each.time_s - change_s})
               for each in Monitor(rate_hz).push(ecg) if each.time_s > change_s]


def first_s(readings: list[Reading], statuses: tuple[Status, ...]) -> float:
    """When one of the statuses first came; infinite if never."""
    return min((each.time_s for each in readings if each.status in statuses), default=np.inf)


def artefact_figures(yardstick: Yardstick, name: str) -> dict[str, Any]:
    """How many people are red, and how many red or urgent, with a still and a beating heart."""
    def delays_s(beating: bool) -> FloatArray:
        return np.array([(first_s(readings, RED), first_s(readings, RED + URGENT))
                         for readings in spliced(yardstick, ARTEFACTS[name], beating)]).T

    (reds_s, alarms_s), (false_reds_s, false_alarms_s) = delays_s(False), delays_s(True)
    return {'people': len(reds_s), 'red_within_25_s': int(np.sum(reds_s <= 25)),
            'median_s': float(np.median(reds_s)), 'alarm_within_35_s': int(np.sum(alarms_s <= 35)),
            'beating_red': int(np.isfinite(false_reds_s).sum()),
            'beating_alarm': int(np.isfinite(false_alarms_s).sum())}


def athlete_figures(yardstick: Yardstick) -> dict[str, float]:
    """The percentages of athletes' records, and of their readings, with an urgent status."""
    urgent = [[each.status in URGENT for each in Monitor(record.fs).push(record.ecg)]
              for record in yardstick.records('strap')]
    return {'records': round(100 * float(np.mean([any(each) for each in urgent])), 1),
            'readings': round(100 * float(np.concatenate(urgent).mean()), 1)}


def dying(data: Path, name: str) -> list[Reading]:
    """The readings of a real arrest."""
    record = wfdb.rdrecord(str(data / 'dying' / name))
    return Monitor(record.fs).push(record.p_signal[:, 0])


def shares(readings: list[Reading]) -> dict[str, float]:
    """The percentage of the readings that has each status."""
    counts = collections.Counter(str(each.status) for each in readings)
    return {name: round(100 * count / len(readings), 1) for name, count in counts.most_common()}


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('shared', type=Path, help='the folder that holds data and yardstick')
    shared = parser.parse_args().shared
    yardstick = Yardstick(shared)
    for name in ARTEFACTS:
        print(name, artefact_figures(yardstick, name), flush=True)
    print('athletes', athlete_figures(yardstick))
    readings = dying(shared / 'data', 'to_asystole')
    print('asystole', shares([each for each in readings if each.time_s > ASYSTOLE_FROM_S]))
    print('before it', shares([each for each in readings if 360 < each.time_s < ASYSTOLE_FROM_S]))
    print('resuscitation', shares(dying(shared / 'data', 'resuscitation')))


if __name__ == '__main__':
    main()
