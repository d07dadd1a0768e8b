"""Trials of the monitor and triage together, on simulated and on spliced ECG."""
from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from edr_ros import Monitor, Reading, Status, pipeline
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.chunk import cut
from edr_ros.sensors.simulation.ecg_generator import simulate
from edr_ros.sensors.simulation.scenario import Body, Change, Subject
from edr_ros.triage.observation import Colour

RATE_HZ = 250.0
CALM_S = 60  # before the change
AFTER_S = 70
NOISES = ({'noise_mv': 0.01}, {'noise_mv': 0.04}, {'noise_mv': 0.02, 'motion_mv': 0.06},
          {'noise_mv': 0.02, 'ectopic_share': 0.08})


def simulated_ecg(duration_s: int, *changes: Change, seed: int = 0,
                  sample_rate_hz: float = RATE_HZ, **body: Any) -> FloatArray:
    """The simulator's ECG of one casualty."""
    subject = Subject('A', Body(**body), changes, sample_rate_hz=sample_rate_hz)
    blocks = itertools.islice(simulate(subject, np.random.default_rng(seed)), duration_s)
    return np.concatenate([block.millivolts for block in blocks])


def triaged(ecg: FloatArray, sample_rate_hz: float) -> Iterator[pipeline.Row]:
    """The rows of one adult casualty."""
    return pipeline.analyze(cut('A', sample_rate_hz, [(ecg, None)], chunk_s=5))


def red_after_s(ecg: FloatArray, sample_rate_hz: float, change_s: float) -> float:
    """From the change to the first red: negative if that came early, infinite if never."""
    return delays_s(ecg, sample_rate_hz, change_s)[1]


def delays_s(ecg: FloatArray, sample_rate_hz: float, change_s: float) -> tuple[float, float]:
    """From the change to the first red or flag with a new reason, and to the first red."""
    rows = list(triaged(ecg, sample_rate_hz))
    reds_s = [row.time_s for row in rows if row.assessment.colour is Colour.RED]
    known = {row.assessment.reason for row in rows if row.time_s <= change_s}
    flags_s = [row.time_s for row in rows
               if row.assessment.needs_attention and row.assessment.reason not in known]
    return (min([*flags_s, *reds_s], default=math.inf) - change_s,
            min(reds_s, default=math.inf) - change_s)


def respaced(ecg: FloatArray, sample_rate_hz: float, beats_s: FloatArray, change_s: float,
             beats_per_minute: float) -> FloatArray:
    """The ECG up to the change, and then its own later beats, cut short or padded to that rate."""
    gap = round(60 / beats_per_minute * sample_rate_hz)
    peaks = np.rint(beats_s[beats_s > change_s] * sample_rate_hz).astype(int)
    lead = round(0.3 * min(gap, np.median(np.diff(peaks))))
    beats = [ecg[start:min(end, start + gap)] for start, end in itertools.pairwise(peaks - lead)]
    padded = [np.pad(beat - np.linspace(beat[0], beat[-1], len(beat)), (0, gap - len(beat)))
              for beat in beats]
    after = np.concatenate(padded)[:round(AFTER_S * sample_rate_hz)] + ecg[peaks[0] - lead]
    noise = np.random.default_rng(0).normal(0, 0.003 * np.ptp(after), len(after))
    return np.concatenate([ecg[:peaks[0] - lead], after + noise])


def simulated_delays_s(change: dict[str, Any], hearts: tuple[float, ...]) -> FloatArray:
    """The delays to a flag and to red after a change, for each heart rate and noise."""
    found = []
    for seed, (heart, noise) in enumerate(itertools.product(hearts, NOISES)):
        change_s = CALM_S + seed % 5  # at each place between two readings
        ecg = simulated_ecg(CALM_S + AFTER_S, Change(change_s, change), seed=seed,
                            breaths_per_minute=18, beats_per_minute=heart, **noise)
        found.append(delays_s(ecg, RATE_HZ, change_s))
    return np.array(found)


def alias_outcomes(pairs: tuple[tuple[float, float], ...], **body: Any) -> dict[str, float]:
    """Percentages of the readings, for simulated pairs of breathing rate and heart rate."""
    outcomes = []
    for seed, (breaths, heart) in enumerate(pairs):
        ecg = simulated_ecg(90, seed=seed, breaths_per_minute=breaths, beats_per_minute=heart,
                            **body)
        outcomes += [_outcome(reading, breaths) for reading in Monitor(RATE_HZ).push(ecg)[5:]]
    return {name: round(100 * outcomes.count(name) / len(outcomes), 1)
            for name in ('right', 'ambiguous', 'withheld', 'wrong')}


def _outcome(reading: Reading, breaths_per_minute: float) -> str:
    if reading.status is not Status.OK:
        return 'ambiguous' if reading.status is Status.AMBIGUOUS else 'withheld'
    return 'right' if abs(reading.breaths_per_minute - breaths_per_minute) < 3 else 'wrong'


def with_lost_messages(ecg: FloatArray, sample_rate_hz: float, share: float,
                       random: np.random.Generator) -> FloatArray:
    """The ECG with that share of its 0.2 s messages lost at random."""
    messages = (np.arange(len(ecg)) / (0.2 * sample_rate_hz)).astype(int)
    return np.where((random.random(messages[-1] + 1) < share)[messages], np.nan, ecg)
