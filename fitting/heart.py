"""Random hearts for training, far more varied than any one ward.

Each draws its own beat shape, rhythm, and ways in which breathing shows, down to not at all.
"""
from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.dsp.small import limited
from edr_ros.sensors.simulation.waves import BandNoise, bell, laid_out
from fitting.example import SIMULATED, Breathing, Example, log_uniform, wander
from fitting.lungs import Lungs, any_rate, random_lungs

RATE_HZ = 500.0
_BEAT = np.arange(-150, 275)  # the span of one beat around its R peak
BEAT_S = _BEAT / RATE_HZ


@dataclass(frozen=True)
class HeartPlan:
    """A heart rate, and breathing that could go with it."""

    beats_per_minute: float
    lungs: Lungs
    unrest: float  # scales all variation other than breathing: near zero in a paced heart at rest
    # How far a breath changes the beat interval; None draws it at random.
    sinus_depth: float | None = None
    alternans: float = 0.0  # the share by which every second beat differs
    tone: float | None = None  # how far slower waves change the beat interval; None likewise


def random_plan(random: np.random.Generator, duration_s: float,
                beats_per_minute: float | None = None) -> HeartPlan:
    """A random heart and breathing. About one in six has under two beats a breath, so aliases."""
    if beats_per_minute is None and random.random() < 0.07:  # young, and lying at rest
        heart = random.uniform(42, 65)
        lungs = random_lungs(random, duration_s, random.uniform(8, 0.42 * heart), 0.45 * heart, 1)
        return HeartPlan(heart, lungs, 1.0, log_uniform(random, 0.1, 0.45))
    aliased = random.random() < 0.17
    unrest = log_uniform(random, 0.003, 0.5) if random.random() < 0.17 else 1.0
    for _ in range(1000):
        heart = beats_per_minute or (log_uniform(random, 50, 170) if random.random() < 0.87
                                     else random.uniform(28, 250))
        usual = any_rate(random)
        share = usual / heart
        if (0.48 < share < 0.78 - 0.22 * random.random()) if aliased else share < 0.48:
            break
    fastest = heart * (0.7 if aliased else 0.56)
    return HeartPlan(heart, random_lungs(random, duration_s, usual, fastest, unrest), unrest)


def simulated(random: np.random.Generator, duration_s: float,
              plan: HeartPlan | None = None) -> Example:
    """A clean ECG with exact labels."""
    plan = plan or random_plan(random, duration_s)
    if random.random() < 0.04:
        never = Breathing(np.array([-1.0, duration_s + 20]), np.zeros(2))
        plan = replace(plan, lungs=replace(plan.lungs, breathing=never, levels=None,
                                           fidgets=None))
    paced = random.random() < 0.08 and 55 < plan.beats_per_minute < 130
    beats_s, ectopic = beat_times(random, replace(plan, unrest=0,
                                                  sinus_depth=0) if paced else plan,
                                  duration_s, irregular=not paced)
    waves = random_waves(random, plan.beats_per_minute, wide=paced and random.random() < 0.6)
    beats = _modulated(random, waves, plan, beats_s)
    if random.random() < 0.7:  # otherwise the early beats come from the atria, and look normal
        odd = random_waves(random, plan.beats_per_minute, wide=True).sum(axis=0)
        beats[ectopic] = odd * log_uniform(random, 0.6, 2)
    if paced:
        beats[~ectopic] += _spikes(random, len(beats))[~ectopic]
    ecg = summed(beats, beats_s, duration_s) + chest(random, plan, duration_s)
    gaps_s = np.diff(beats_s)
    if np.median(np.abs(np.diff(gaps_s))) > 0.15 * np.median(gaps_s) and not ectopic.any():
        ecg += log_uniform(random, 0.003, 0.06) * fibrillation(random, duration_s).ecg  # atrial
    return Example(SIMULATED, ecg, RATE_HZ, beats_s, plan.lungs.breathing)


def _spikes(random: np.random.Generator, count: int) -> FloatArray:
    """Pacemaker spikes. They drift against the sampling clock, so their size is periodic."""
    slides = (random.random() * np.arange(count)) % 1
    if random.random() < 0.25:
        slides = random.random(count)
    spikes = np.zeros((count, len(BEAT_S)))
    depth = log_uniform(random, 0.05, 1)
    sizes = 1 + depth * (np.cos(2 * np.pi * slides) if random.random() < 0.6 else slides - 0.5)
    for lead_s in [[0.045], [0.07], [0.18], [0.2, 0.05]][random.integers(4)]:
        distances = (BEAT_S + lead_s * random.uniform(0.8, 1.2)) * RATE_HZ - 2 * slides[:, None]
        ring = random.choice([0, 0.3]) * np.cos(1.1 * distances) * np.exp(-np.abs(distances) / 14)
        spikes += random.uniform(-4, 4) * sizes[:, None] * (bell(distances) + ring)
    return spikes


def fibrillation(random: np.random.Generator, duration_s: float) -> Example:
    """Waves of 3 to 9 Hz that wax, wane and wander, from nearly a sine to a band of noise."""
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    flutter = random.random() < 0.35  # steadier, and with sharper waves
    middle_hz = random.uniform(4.2, 6) if flutter else log_uniform(random, 3.2, 8.5)
    unrest = random.uniform(0.02, 0.09) if flutter else random.uniform(0.04, 0.2)
    hertz = middle_hz * np.exp(unrest * wander(random, times_s, 0.25))
    angles = 2 * np.pi * np.cumsum(hertz) / RATE_HZ
    waves = np.sin(angles)
    for harmonic in (2, 3, 4):
        phases = random.uniform(0, 7) + random.uniform(0, 0.8) * wander(random, times_s, 0.5)
        height = random.uniform(0, 2.4 if flutter else 1.2) / harmonic ** 2
        waves += height * np.sin(harmonic * angles + phases)
    waves *= np.exp(random.uniform(0.1, 0.4) * wander(random, times_s, 0.4))
    low_hz, high_hz = middle_hz * (1 + random.uniform(0.12, 0.35) * np.array([-1, 1]))
    noise = BandNoise(low_hz, high_hz, RATE_HZ, random).take(len(times_s))
    noise *= log_uniform(random, 0.05, 0.3 if flutter else 1) / noise.std()
    ecg = waves + noise if flutter or random.random() < 0.7 else noise
    return Example(SIMULATED, ecg, RATE_HZ, np.empty(0))


def beat_times(random: np.random.Generator, plan: HeartPlan, duration_s: float,
               irregular: bool = True) -> tuple[FloatArray, BoolArray]:
    """The beats' times, and which of them are early."""
    grid_s = np.arange(0, duration_s + 5, 0.1)
    lag = np.exp(-0.1 / log_uniform(random, 0.03, 1.5))  # the heart follows fast breaths less
    volume = plan.lungs.volume(grid_s + random.uniform(-0.6, 0.3)) * random.choice([-1, 1, 1, 1])
    sinus = signal.lfilter([1 - lag], [1, -lag], volume - volume.mean())
    tone = log_uniform(random, 0.003, 0.1) * min(1.3, 75 / plan.beats_per_minute)
    tone = plan.tone or tone
    mayer = np.sin(2 * np.pi * random.uniform(0.07, 0.12) * grid_s
                   + random.uniform(0.3, 2) * wander(random, grid_s, 10))
    others = (log_uniform(random, 0.08, 1) * mayer * (1 + wander(random, grid_s, 9) / 2)
              + log_uniform(random, 0.05, 0.5) * wander(random, grid_s, 2.5)
              + random.uniform(0.1, 0.9) * wander(random, grid_s, 15))
    depth = tone * _strength(random, 0.3, 3.5) if plan.sinus_depth is None else plan.sinus_depth
    counted = plan.lungs.breathing.count
    rates = np.maximum(10 * (counted(grid_s + 3) - counted(grid_s - 3)), 4)
    depths = np.minimum(depth, 0.5 * (15 / rates) ** 1.7)  # no heart follows fast breaths far
    if plan.lungs.fidgets is not None:
        # The baroreflex rings at about 0.1 Hz after a deep breath, and each movement stirs it.
        ringing = signal.iirpeak(random.uniform(0.07, 0.11), random.uniform(0.8, 2.5), fs=10)
        sinus += random.uniform(0, 2) * signal.lfilter(*ringing, sinus - sinus[0])
        sinus += random.uniform(0, 1) * plan.lungs.fidgeting(random, grid_s)
    pace = np.exp(limited(depths * sinus + tone * plan.unrest * others, 0.7))
    counts = np.cumsum(pace) * 0.1 * plan.beats_per_minute / 60
    wanted = np.arange(1, counts[-1])
    wanted += plan.unrest * tone * log_uniform(random, 0.02, 0.3) * random.normal(size=len(wanted))
    if irregular and random.random() < 0.13:  # atrial fibrillation
        wanted = np.cumsum(0.5 + random.gamma(4, 0.125, len(wanted)))
        wanted = wanted[wanted < counts[-1]]
    ectopic = random.random(len(wanted)) < random.choice([0, 0, 0, 0, 0, 0.01, 0.04, 0.15, 0.3])
    if irregular and random.random() < 0.09:  # every second, third or fourth beat
        ectopic[::random.choice([2, 2, 3, 4])] = True
    wanted[ectopic] -= random.uniform(0.15, 0.35)
    times_s = np.interp(wanted, counts, grid_s)
    kept = (np.diff(times_s, prepend=0) > 0.22) & (times_s < duration_s)
    return np.rint(times_s[kept] * RATE_HZ) / RATE_HZ, ectopic[kept]


def summed(beats: FloatArray, beats_s: FloatArray, duration_s: float) -> FloatArray:
    """The sum of the beats, each at its time."""
    places = np.rint(beats_s * RATE_HZ).astype(int)[:, None] + _BEAT
    return laid_out(beats, places, round(duration_s * RATE_HZ))


def chest(random: np.random.Generator, plan: HeartPlan, duration_s: float) -> FloatArray:
    """What breathing adds between the beats: a moving baseline, and the noise of its muscles."""
    grid_s = np.arange(0, duration_s + 0.1, 0.05)
    count = round(duration_s * RATE_HZ)
    times_s = np.arange(count) / RATE_HZ
    drift = (log_uniform(random, 0.003, 0.15) * wander(random, grid_s, 4)
             + log_uniform(random, 0.001, 0.03) * wander(random, grid_s, 0.7))
    baseline = (log_uniform(random, 0.002, 0.3) * random.choice([-1, 0, 1])
                * plan.lungs.volume(grid_s + random.uniform(-0.4, 0.4)) + plan.unrest * drift)
    effort = 1 + random.choice([0, 0, 0, 0.3, 1, 2]) * plan.lungs.volume(grid_s + 0.3)
    if (fidgets := plan.lungs.fidgets) is not None:
        baseline += log_uniform(random, 0.005, 0.2) * plan.lungs.fidgeting(random, grid_s)
        effort += random.uniform(0, 3) * np.interp(grid_s, plan.lungs.breathing.times_s, fidgets)
    noise = plan.unrest ** 0.5 * log_uniform(random, 0.002, 0.04) * random.normal(size=count)
    return np.interp(times_s, grid_s, baseline) + noise * np.interp(times_s, grid_s, effort)


def random_waves(random: np.random.Generator, beats_per_minute: float,
                 wide: bool = False) -> FloatArray:
    """The P, Q, R, S, second R and T waves, one to a row, of a beat about 1 high."""
    width = random.uniform(1.8, 3.2) if wide else log_uniform(random, 0.55, 2.1)
    pace = min(1.15, (65 / beats_per_minute) ** 0.5)
    width = min(width, 260 / beats_per_minute)
    tall_t = wide or random.random() < 0.15
    heights = np.array([
        0 if wide else random.uniform(-0.05, 0.22), -random.uniform(0, 0.25),
        random.uniform(0.15, 1), -log_uniform(random, 0.05, 1.2),
        random.uniform(0, 0.6) * (random.random() < 0.2),
        random.uniform(-0.6, 1.3) if tall_t else random.uniform(-0.2, 0.45)])
    heights[1:5] /= np.ptp(heights[1:5])
    middles_s = np.array([-0.16 * pace, -0.022 * width, 0, 0.023 * width, 0.045 * width,
                          0.25 * pace + 0.015 * width]) * random.uniform(0.85, 1.15, 6)
    spreads_s = np.array([0.022 * pace, 0.007 * width, 0.009 * width, 0.009 * width, 0.008 * width,
                          0.048 * pace]) * random.uniform(0.75, 1.3, 6)
    distances = (BEAT_S - middles_s[:, None]) / spreads_s[:, None]
    return heights[:, None] * bell(distances)


def _modulated(random: np.random.Generator, waves: FloatArray, plan: HeartPlan,
               beats_s: FloatArray) -> FloatArray:
    """Each beat's shape, as breathing, the interval before it, drift and noise change it."""
    def deformation(gain_share: float) -> FloatArray:
        heights = gain_share * random.choice([-1, 1]) + random.normal(0, 0.7, len(waves))
        shifts = random.normal(0, 2.5, len(waves))
        borrowed = ndimage.shift(waves[2], random.normal(0, 8), order=1) * random.normal(0, 0.3)
        return heights @ waves + shifts @ np.gradient(waves, axis=1) + borrowed

    lungs, depth = plan.lungs, _strength(random, 0.012, 0.3)
    volume = lungs.volume(beats_s)
    flow = lungs.volume(beats_s + 0.1) - lungs.volume(beats_s - 0.1)
    flow /= 3 * flow.std() + 1e-9
    intervals_s = np.diff(beats_s, prepend=beats_s[0] - 60 / 80)
    pauses = intervals_s / np.median(intervals_s) - 1
    others = [
        (log_uniform(random, 0.005, 0.2) * np.roll(pauses, 1), 0.5),
        (depth * random.uniform(0, 0.5) * lungs.volume(beats_s + random.uniform(-0.7, 0.7)), 0.3),
        (depth * random.uniform(0, 0.35) * volume ** 2, 0.3),
        (depth * log_uniform(random, 0.01, 1) * flow, 0.5),
        (depth * log_uniform(random, 0.01, 0.8) * np.abs(flow), 0.5),
        (log_uniform(random, 0.02, 0.6) * pauses, 0.5),
        (log_uniform(random, 0.002, 0.05) * wander(random, beats_s, 12), 1.0),
        (log_uniform(random, 0.001, 0.025) * wander(random, beats_s, 2.5), 0.5),
        (log_uniform(random, 0.001, 0.02) * random.normal(size=len(beats_s)), 0.7),
        (log_uniform(random, 0.001, 0.01) * random.normal(size=len(beats_s)), 0.0),
    ]
    if lungs.fidgets is not None:
        others += [(depth * random.uniform(0.1, 0.8) * lungs.fidgeting(random, beats_s), share)
                   for share in (1.0, 0.3)]
    if random.random() < 0.04:  # alternans
        others.append((log_uniform(random, 0.005, 0.05) * (-1) ** np.arange(len(beats_s)), 0.5))
    changes = sum(np.outer(cause, deformation(gain_share)) for cause, gain_share in others)
    beat = waves.sum(axis=0)
    swing = deformation(1.0)
    if random.random() < 0.5 - 0.4 * plan.unrest:  # the whole beat grows, and may stretch
        swing = 2 * (beat - random.choice([0, 1]) * BEAT_S * RATE_HZ * np.gradient(beat))
        swing *= random.choice([-0.7, 1])
    beats = beat + np.outer(depth * volume, swing) + plan.unrest * changes
    if plan.alternans:
        sizes = np.exp(random.choice([0, 0.3]) * wander(random, beats_s, 15))
        beats += np.outer(plan.alternans * sizes * (-1) ** np.arange(len(beats_s)),
                          beat if random.random() < 0.5 else deformation(1.0))
    return beats


def _strength(random: np.random.Generator, weakest: float, strongest: float) -> float:
    """How strongly breathing shows in one way. Now and then it does not show in that way."""
    return log_uniform(random, weakest, strongest) * (random.random() > 0.08)
