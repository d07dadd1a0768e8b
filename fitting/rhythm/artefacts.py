"""Steady artefacts: transport, tremor and chest compressions. Their shapes are drawn at random.

Each function gives a wave at the given times. It swings by 1 from trough to peak, except for the
road's, which has no fixed swing and a standard deviation of 1.
"""
from __future__ import annotations

import numpy as np
from scipy import ndimage

from edr_ros.dsp.samples import FloatArray
from edr_ros.sensors.simulation.waves import BandNoise, bell
from fitting.example import log_uniform, wander
from fitting.rhythm.labelled import RATE_HZ


def strokes(random: np.random.Generator, times_s: FloatArray, per_minute: float) -> FloatArray:
    """A push that repeats: hands on the chest, or the steps of stretcher bearers."""
    cycles = _cycles(random, times_s, per_minute / 60, log_uniform(random, 0.003, 0.06), 0.6)
    phase, kind = cycles % 1, random.random()
    if kind < 0.45:
        wave = _harmonics(random, cycles, random.uniform(0.8, 2.5))
    elif kind < 0.75:
        duty = random.uniform(0.4, 1)
        wave = np.sin(np.pi * np.minimum(phase / duty, 1)) ** random.choice([1, 1.5, 2, 3])
    else:  # a push and its recoil
        wave = (bell((phase - 0.3) / random.uniform(0.07, 0.16)) - random.uniform(0, 0.9)
                * bell((phase - random.uniform(0.5, 0.75)) / random.uniform(0.07, 0.16)))
    wave = ndimage.gaussian_filter1d(wave, log_uniform(random, 0.5, 5))
    wave = _unit_swing(wave) * np.exp(random.uniform(0, 0.25) * wander(random, times_s, 0.4))
    rattle = BandNoise(1, log_uniform(random, 4, 25), RATE_HZ, random).take(len(times_s))
    return wave + log_uniform(random, 0.002, 0.07) * rattle


def sway(random: np.random.Generator, times_s: FloatArray, per_minute: float) -> FloatArray:
    """A smooth swing, such as a stretcher's, with a slower one at each stride."""
    cycles = _cycles(random, times_s, per_minute / 60, log_uniform(random, 0.001, 0.05), 1)
    stride = random.choice([0, 0.6]) * random.random() * np.sin(np.pi * cycles)
    wave = _unit_swing(_harmonics(random, cycles, random.uniform(1, 4)) + stride)
    return wave * np.exp(random.uniform(0, 0.25) * wander(random, times_s, 1))


def rotor(random: np.random.Generator, times_s: FloatArray) -> FloatArray:
    """The lines of a rotor or an engine, which hardly change."""
    first_hz = random.uniform(3.5, 8) if random.random() < 0.55 else random.uniform(8, 34)
    cycles = _cycles(random, times_s, first_hz, log_uniform(random, 1e-4, 0.01), 2)
    wave = _harmonics(random, cycles, random.uniform(0.3, 3), 4 if first_hz < 20 else 2)
    if random.random() < 0.5:
        wave += log_uniform(random, 0.2, 2) * np.sin(2 * np.pi * random.uniform(9, 40) * times_s)
    return _unit_swing(wave) * np.exp(random.uniform(0, 0.15) * wander(random, times_s, 0.7))


def tremor(random: np.random.Generator, times_s: FloatArray) -> FloatArray:
    """Shivering or a resting tremor: nearly a sine, which waxes and wanes."""
    middle_hz = random.uniform(3.5, 7) if random.random() < 0.7 else random.uniform(7, 12)
    if random.random() < 0.25:
        spread = random.uniform(0.08, 0.3) * np.array([-1, 1])
        return _unit_swing(BandNoise(*(middle_hz * (1 + spread)), RATE_HZ, random)
                           .take(len(times_s)))
    cycles = _cycles(random, times_s, middle_hz, log_uniform(random, 0.003, 0.1),
                     log_uniform(random, 0.2, 2))
    wave = _unit_swing(_harmonics(random, cycles, random.uniform(1.5, 6), 3))
    return wave * np.exp(random.uniform(0, 0.35) * wander(random, times_s,
                                                          log_uniform(random, 0.3, 2)))


def road(random: np.random.Generator, times_s: FloatArray) -> FloatArray:
    """A vehicle's rumble in a wide band, often with its engine's line."""
    low_hz = log_uniform(random, 0.3, 5)
    high_hz = min(40.0, low_hz * log_uniform(random, 2.5, 30))
    wave = BandNoise(low_hz, high_hz, RATE_HZ, random).take(len(times_s))
    wave = wave / wave.std() + random.choice([0, 3]) * random.random() * rotor(random, times_s)
    wave *= np.exp(random.uniform(0, 0.2) * wander(random, times_s, 1))
    return wave / wave.std()


def _cycles(random: np.random.Generator, times_s: FloatArray, hertz: float, unrest: float,
            scale_s: float) -> FloatArray:
    """How many cycles have passed, at a frequency that wanders by the share `unrest`."""
    pace_hz = hertz * np.exp(unrest * wander(random, times_s, scale_s))
    return random.random() + np.cumsum(pace_hz) / RATE_HZ


def _harmonics(random: np.random.Generator, cycles: FloatArray, falloff: float,
               count: int = 5) -> FloatArray:
    orders = np.arange(1, count + 1)[:, None]
    heights = np.where(orders > 1, random.uniform(0, 1.5, orders.shape), 1) / orders ** falloff
    aligned = random.random() < 0.25
    phases = random.uniform(0, 2 * np.pi, orders.shape) * (not aligned)
    return (heights * np.sin(2 * np.pi * orders * cycles + phases)).sum(axis=0)


def _unit_swing(wave: FloatArray) -> FloatArray:
    return (wave - wave.mean()) / np.ptp(np.percentile(wave, [1, 99]))
