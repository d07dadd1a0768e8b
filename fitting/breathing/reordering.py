"""New examples from real beats in another order: to breathe at any rate, or not at all."""
from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import signal

from edr_ros.dsp.bands import Band, butterworth, resampled
from fitting import heart
from fitting.breathing.people import awake_lungs
from fitting.example import Breathing, Example, log_uniform

SOURCE_S = 100.0
AWAKE_SHARE = 0.6
ABOVE_WANDER = Band(0.7, np.inf)


def rebreathed(random: np.random.Generator, example: Example, duration_s: float) -> Example | None:
    """An example with random breathing, built of real beats from the same phase of a breath."""
    source = example.excerpt(random, SOURCE_S, random.uniform(0.8, 1.5))
    assert source.beats_s is not None
    assert source.breathing is not None
    beats_s = source.beats_s[(source.beats_s > 1) & (source.beats_s < source.duration_s - 1)]
    if len(beats_s) < 40:
        return None
    interval_s = np.median(np.diff(beats_s))
    ecg = resampled(butterworth(source.ecg, source.sample_rate_hz, Band(0.1, np.inf)),
                    source.sample_rate_hz, heart.RATE_HZ)
    places = np.rint((beats_s[:, None] + heart.BEAT_S) * heart.RATE_HZ).astype(int)
    template = np.diff(np.median(ecg[places], axis=0)) * (np.abs(heart.BEAT_S[1:]) < 0.06)
    shifts = np.arange(-10, 11)
    matches = [np.diff(ecg[places + shift]) @ template for shift in shifts]
    beats = ecg[places + shifts[np.argmax(matches, axis=0), None]]
    beats -= np.median(beats)
    edges_s = np.array([max(-0.3, -0.4 * interval_s), min(0.55, 0.65 * interval_s)])
    inside = (edges_s[0] < heart.BEAT_S) & (edges_s[1] > heart.BEAT_S)
    beats[:, ~inside] = 0
    beats[:, inside] *= signal.windows.tukey(inside.sum(), 0.3)

    plan = heart.random_plan(random, duration_s, 60 / interval_s * random.uniform(0.6, 1.05))
    if random.random() < AWAKE_SHARE:
        usual = min(random.uniform(9, 28), 0.4 * plan.beats_per_minute)
        plan = replace(plan, lungs=awake_lungs(random, duration_s, usual))
    times_s, _ = heart.beat_times(random, plan, duration_s)
    apart = plan.lungs.breathing.count(times_s)[:, None] - source.breathing.count(beats_s)
    blur = log_uniform(random, 0.03, 0.2)  # so that a stop is not one beat over and over
    closeness = np.cos(2 * np.pi * apart) + blur * random.normal(size=apart.shape)
    ecg = heart.summed(beats[closeness.argmax(axis=1)], times_s, duration_s)
    ecg += 0.5 * np.ptp(np.median(beats, axis=0)) * heart.chest(random, plan, duration_s)
    return Example(example.subject, ecg, heart.RATE_HZ, times_s, plan.lungs.breathing)


def shuffled(random: np.random.Generator, example: Example) -> Example:
    """The beats in random order, from the start or from some time on: no rhythm is left."""
    assert example.beats_s is not None
    assert example.breathing is not None
    from_s = 0 if random.random() < 0.35 else random.uniform(0.25, 0.7) * example.duration_s
    beats_s = example.beats_s[(example.beats_s > from_s) & (example.beats_s < example.duration_s)]
    if len(beats_s) < 10:
        return example
    ecg = butterworth(example.ecg, example.sample_rate_hz, ABOVE_WANDER)
    cuts_s = beats_s[:-1] + random.uniform(0.55, 0.7) * np.diff(beats_s)
    first, *beats, last = np.split(ecg, np.rint(cuts_s * example.sample_rate_hz).astype(int))
    order = random.permutation(len(beats))
    mixed = np.concatenate([first, *(beats[index] for index in order), last])
    times_s = np.append(np.linspace(-1, cuts_s[0], 200), example.duration_s + 20)
    counts = example.breathing.count(np.minimum(times_s, cuts_s[0] if from_s else -1))
    doubtful_s, marginal_s = example.breathing.doubtful_s, example.breathing.marginal_s
    return replace(example, ecg=mixed, beats_s=None,
                   breathing=Breathing(times_s, counts, doubtful_s[doubtful_s < from_s],
                                       marginal_s[marginal_s < from_s]))
