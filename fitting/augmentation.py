"""Data augmentation: motion, mains hum, cheap electronics and a poor radio."""
from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import signal

from edr_ros.dsp.samples import MIN_SAMPLE_RATE_HZ, FloatArray
from edr_ros.sensors.simulation.waves import BandNoise
from fitting.example import SIMULATED, Example, log_uniform, wander

NOISE_RATE_HZ = 360.0
PATCH_RATES_HZ = (52, 64, 100, 125, 128, 130, 130, 200, 250, 250, 256, 360)
MESSAGE_S = 0.2


def recorded_noise(random: np.random.Generator, noises: FloatArray, count: int,
                   sample_rate_hz: float) -> FloatArray:
    """A random mix of the recorded noises, at a random speed, with unit spread."""
    stride = NOISE_RATE_HZ / sample_rate_hz * log_uniform(random, 0.7, 1.5)
    needed = int(count * stride) + 2
    shares = random.dirichlet(np.full(len(noises), 0.7)) * random.choice([-1, 1], len(noises))
    starts = random.integers(noises.shape[1] - needed, size=len(noises))
    mix = sum(share * noise[start:start + needed]
              for share, noise, start in zip(shares, noises, starts, strict=True))
    noise = np.interp(np.arange(count) * stride, np.arange(needed), mix)
    return (noise - noise.mean()) / noise.std()


def band_noise(random: np.random.Generator, count: int, sample_rate_hz: float) -> FloatArray:
    """Noise of unit spread in a wide random band, as from other kinds of movement."""
    band_hz = log_uniform(random, 0.1, 1.2), min(log_uniform(random, 3, 40), 0.45 * sample_rate_hz)
    noise = BandNoise(*band_hz, sample_rate_hz, random).take(count)
    return noise / noise.std()


def beatless(random: np.random.Generator, noises: FloatArray, duration_s: float) -> Example:
    """What a patch sends when it is not on a beating heart."""
    rate_hz = float(random.choice([50, 64, 100, 125, 130, 250, 500]))
    count = round(duration_s * rate_hz)
    white = random.normal(size=count)
    mains_hz = random.choice([50, 60]) + random.choice([0, 0.05]) * random.normal()
    hum = np.sin(np.arange(count) * 2 * np.pi * mains_hz / rate_hz + 1)
    motion = recorded_noise(random, noises, count, rate_hz)
    kinds = [white, np.cumsum(white), np.rint(white * random.uniform(0.2, 1)),
             hum + white * log_uniform(random, 1e-6, 1), band_noise(random, count, rate_hz),
             motion, motion + white * log_uniform(random, 0.01, 1)]
    return Example(SIMULATED, kinds[random.integers(len(kinds))], rate_hz, np.empty(0))


def augmented(random: np.random.Generator, example: Example, noises: FloatArray,
              motion_share: float, loudest: float) -> Example:
    """The example as some patch might send it.

    `loudest` is the noise's largest standard deviation, as a share of the QRS height.
    """
    example = _resampled(random, example)
    ecg, rate_hz = example.ecg.copy(), example.sample_rate_hz
    times_s = np.arange(len(ecg)) / rate_hz
    size = round(2 * rate_hz)
    height = np.median(np.ptp(ecg[:len(ecg) // size * size].reshape(-1, size), axis=1))
    if random.random() < motion_share:
        level = height * loudest * log_uniform(random, 0.15, 1)
        motion = (recorded_noise(random, noises, len(ecg), rate_hz) if random.random() < 0.85
                  else 0.6 * band_noise(random, len(ecg), rate_hz))
        ecg += level * _bursts(random, times_s) * motion
    if random.random() < 0.1:
        ecg += height * _sway(random, times_s)
    if random.random() < 0.5:
        # A high-pass filter, applied after the movement, which it can turn into a false rhythm.
        cutoff_hz = log_uniform(random, 0.1, 1.2)
        ecg = signal.lfilter(*signal.butter(1, cutoff_hz, 'high', fs=rate_hz), ecg - ecg[0])
    if random.random() < 0.08:  # a change of posture, or a patch put on again
        gain = log_uniform(random, 0.5, 2) * random.choice([-1, 1, 1, 1])
        ecg[random.integers(len(ecg)):] *= gain
    if random.random() < 0.15:
        ecg += height * log_uniform(random, 0.004, 0.08) * random.normal(size=len(ecg))
    if random.random() < 0.15 and rate_hz > 120:
        mains_hz = random.choice([50, 60]) + random.normal(0, 0.05)
        ecg += height * log_uniform(random, 0.005, 0.3) * np.sin(2 * np.pi * mains_hz * times_s)
    if random.random() < 0.05:
        ecg = np.clip(ecg, *np.percentile(ecg, [random.uniform(0, 1), random.uniform(98.5, 100)]))
    if random.random() < 0.05:
        ecg[random.integers(len(ecg), size=3)] += height * random.normal(0, 20, 3)
    if random.random() < 0.12:
        lost = random.random(int(times_s[-1] / MESSAGE_S) + 1) < random.uniform(0.01, 0.1)
        ecg[lost[(times_s / MESSAGE_S).astype(int)]] = np.nan
    return replace(example, ecg=ecg * random.choice([-1, 1]))


def _resampled(random: np.random.Generator, example: Example) -> Example:
    ecg, rate_hz = example.ecg - example.ecg[0], example.sample_rate_hz
    wanted_hz = random.choice(PATCH_RATES_HZ)
    if wanted_hz < rate_hz and (wanted_hz >= 100 or random.random() < 0.5):
        ratio = Fraction(wanted_hz / rate_hz).limit_denominator(40)
        ecg = signal.resample_poly(ecg, ratio.numerator, ratio.denominator)
        rate_hz = max(rate_hz * float(ratio), MIN_SAMPLE_RATE_HZ)
    return replace(example, ecg=ecg, sample_rate_hz=rate_hz)


def shaken(random: np.random.Generator, example: Example) -> Example:
    """Steps, a stretcher or a vehicle: they move the baseline, and the heart within the chest."""
    assert example.beats_s is not None
    times_s = np.arange(len(example.ecg)) / example.sample_rate_hz
    coarse_s = np.arange(0, times_s[-1] + 0.02, 0.02)
    heart = 60 / np.median(np.diff(example.beats_s))
    cadence = heart * random.choice([1, 1, 1, 2]) + random.uniform(-50, 50)
    if not 65 < cadence < 215:
        cadence = random.uniform(80, 190)
    pace = cadence / 60 * (1 + log_uniform(random, 0.003, 0.04) * wander(random, coarse_s, 4))
    turns = 2 * np.pi * 0.02 * pace.cumsum()

    def wave() -> FloatArray:
        return sum(share * random.uniform(0.3 * (order == 1), 1)
                   * np.sin(order * turns + random.uniform(0, 7))
                   for order, share in ((0.5, 0.5), (1, 1), (1.5, 0.25), (2, 0.6), (3, 0.3)))

    strength = np.exp(random.uniform(0, 0.3) * wander(random, coarse_s, 1))
    strength *= 1 if random.random() < 0.7 else _bursts(random, coarse_s)
    added = log_uniform(random, 0.01, 0.4) * strength * wave()
    gains = 1 + log_uniform(random, 0.005, 0.15) * strength * wave()
    ecg = example.ecg - np.median(example.ecg)
    height = np.ptp(np.percentile(ecg, [0.3, 99.7]))
    return replace(example, ecg=ecg * np.interp(times_s, coarse_s, gains)
                   + height * np.interp(times_s, coarse_s, added))


def vibrated(random: np.random.Generator, example: Example) -> Example:
    """With the tones of a rotor, an engine or a railway, which beat against the heart."""
    times_s = np.arange(len(example.ecg)) / example.sample_rate_hz
    seconds = np.arange(times_s[-1] + 1)
    pace = 1 + log_uniform(random, 1e-4, 0.01) * wander(random, seconds, 5)
    clock_s = np.interp(times_s, seconds, pace.cumsum())
    first_hz, size = log_uniform(random, 3.5, 35), log_uniform(random, 0.004, 0.2)
    height = np.ptp(np.percentile(example.ecg, [0.3, 99.7]))
    orders = [1, *random.choice([2, 3, 4, random.uniform(1, 6)], random.integers(3))]
    wave = sum(random.uniform(0.3, 1) * np.sin(2 * np.pi * order * first_hz * clock_s + order)
               for order in orders if order * first_hz < example.sample_rate_hz / 2)
    return replace(example, ecg=example.ecg + size * height * wave)


def _sway(random: np.random.Generator, times_s: FloatArray) -> FloatArray:
    """Slow movement of the electrodes alone: at random, or in a rhythm of their own."""
    coarse_s = np.arange(0, times_s[-1] + 0.05, 0.05)
    if random.random() < 0.6:
        size = log_uniform(random, 0.05, 1.5)
        sway = size * wander(random, coarse_s, log_uniform(random, 0.2, 2))
    else:
        pace = log_uniform(random, 0.15, 1.1) * (
            1 + log_uniform(random, 0.02, 0.3) * wander(random, coarse_s, 2))
        sway = log_uniform(random, 0.02, 0.8) * np.sin(2 * np.pi * 0.05 * pace.cumsum())
    return np.interp(times_s, coarse_s, sway * np.exp(0.3 * wander(random, coarse_s, 2)))


def _bursts(random: np.random.Generator, times_s: FloatArray) -> FloatArray:
    """An envelope that is on throughout, or on and off by turns."""
    if random.random() < 0.2:
        return np.full(len(times_s), 0.6)
    spells_s = np.column_stack([random.uniform(8, 55, 60), random.uniform(2, 30, 60)]).ravel()
    edges_s = np.cumsum(spells_s) - random.uniform(0, 40)
    knots_s = np.column_stack([edges_s, edges_s + 0.7]).ravel()
    return np.interp(times_s, knots_s, np.tile([0, 1, 1, 0], 60))
