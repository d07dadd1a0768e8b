"""Lays an artefact over a heart, beating or still, and works out what can then be said of it.

Sizes are shares of the height of the heart's beats. The same artefacts go over both kinds of
heart, so the network can tell them apart only by looking for the beats.
"""
from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.samples import FloatArray
from fitting.example import log_uniform
from fitting.rhythm import artefacts
from fitting.rhythm.labelled import (
    BEATING,
    BEATS_KNOWN,
    COMPRESSIONS,
    FIBRILLATING,
    RATE_HZ,
    UNREADABLE,
    WAITING,
    Labelled,
    uniform,
)

COMPRESSIONS_PER_MINUTE = (85.0, 140.0)  # guidelines ask for 100 to 120, and rescuers stray
LARGE_PUSH = 1.4  # a smaller one counts as a stretcher's, and a still heart is seen through it
QRS_BAND = Band(4, 25)
# Above the first size a moment may be labelled unreadable. Above the second, a gap between beats
# can no longer be seen to be empty. The road's are standard deviations in `QRS_BAND`.
HIDES = {'sway': (1.6, 3.0), 'strokes': (1.3, 2.0), 'rotor': (1.3, 2.5), 'tremor': (1.0, 1.4),
         'road': (0.15, 0.22)}


def shaken(random: np.random.Generator, host: Labelled) -> Labelled:
    """The heart on a stretcher, in a vehicle or under a rotor."""
    times_s = np.arange(len(host.ecg)) / RATE_HZ
    kind = str(random.choice(['sway', 'strokes', 'rotor', 'road'], p=[0.25, 0.12, 0.3, 0.33]))
    if kind == 'road':
        wave = artefacts.road(random, times_s) * log_uniform(random, 0.03, 0.45)
        size = max(butterworth(wave, RATE_HZ, QRS_BAND).std(), 0.45 * wave.std())
        return _overlaid(random, host, wave, kind, size, FIBRILLATING)
    size = log_uniform(random, 0.15, HIDES[kind][1])
    if kind == 'rotor':
        return _overlaid(random, host, size * artefacts.rotor(random, times_s), kind, size,
                         FIBRILLATING * (size > 0.5))
    per_minute = random.uniform(50, 190) if random.random() < 0.5 else random.uniform(90, 130)
    wave = (artefacts.sway if kind == 'sway' else artefacts.strokes)(random, times_s, per_minute)
    rumble = artefacts.road(random, times_s) * log_uniform(random, 0.003, 0.07)
    like_compressions = size > LARGE_PUSH and 75 < per_minute < 150
    return _overlaid(random, host, size * wave + rumble, kind, size,
                     COMPRESSIONS * like_compressions)


def trembling(random: np.random.Generator, host: Labelled) -> Labelled:
    """The heart under a tremor, which looks like fibrillation but for the beats that go on."""
    size = log_uniform(random, 0.4, 3)
    wave = artefacts.tremor(random, np.arange(len(host.ecg)) / RATE_HZ)
    if not len(host.beats_s):  # the same waves with no beats in them are fibrillation
        return uniform(host.ecg + size * wave, FIBRILLATING | BEATS_KNOWN, host.height)
    return _overlaid(random, host, size * wave, 'tremor', size, 0)


def compressed(random: np.random.Generator, host: Labelled) -> Labelled:
    """The heart under chest compressions that are larger than its beats."""
    times_s = np.arange(len(host.ecg)) / RATE_HZ
    per_minute = (random.uniform(*COMPRESSIONS_PER_MINUTE) if random.random() < 0.4
                  else random.uniform(98, 125))
    size, envelope = log_uniform(random, LARGE_PUSH, 8), _envelope(random, times_s)
    wave = size * envelope * artefacts.strokes(random, times_s, per_minute)
    flags = host.flags | np.uint8(COMPRESSIONS | UNREADABLE) * (envelope > 0)
    if size > 1.8 or not len(host.beats_s):
        flags[envelope == 1] &= COMPRESSIONS | FIBRILLATING | BEATS_KNOWN
    return replace(host, ecg=host.ecg + host.height * wave, flags=flags)


def jolted(random: np.random.Generator, host: Labelled) -> Labelled:
    """The heart with a knock, a fall or a shock, from which the amplifier slowly recovers."""
    times_s, wave = np.arange(len(host.ecg)) / RATE_HZ, np.zeros(len(host.ecg))
    for _ in range(random.choice([1, 1, 2])):
        since_s = times_s - random.uniform(-3, times_s[-1])
        held_s, fall_s = log_uniform(random, 0.1, 3), log_uniform(random, 0.02, 2)
        shape = (since_s > 0) * np.exp(-np.maximum(since_s - held_s, 0) / fall_s)
        if random.random() < 0.4:
            shape *= artefacts.road(random, times_s)
        wave += shape * log_uniform(random, 2, 30) * random.choice([-1, 1])
    restless = np.abs(wave - ndimage.uniform_filter1d(wave, round(0.5 * RATE_HZ))) > 0.1
    flags = host.flags | np.uint8(UNREADABLE) * ndimage.maximum_filter1d(restless, round(RATE_HZ))
    flags[restless] = UNREADABLE | (flags[restless] & (BEATS_KNOWN | BEATING))
    return replace(host, ecg=host.ecg + host.height * wave, flags=flags)


def _overlaid(random: np.random.Generator, host: Labelled, wave: FloatArray, kind: str,
              size: float, lookalikes: int) -> Labelled:
    """`lookalikes` are the rhythms that the artefact may pass for, where there are no beats."""
    envelope = _envelope(random, np.arange(len(wave)) / RATE_HZ)
    flags, covered = host.flags.copy(), envelope > 0
    may_hide, hides = (size > limit for limit in HIDES[kind])
    if may_hide:
        flags[covered] |= UNREADABLE | (lookalikes & COMPRESSIONS)
    if not len(host.beats_s):
        flags[covered] |= lookalikes
    if hides:
        flags[envelope == 1] &= ~np.uint8(WAITING)
    return replace(host, ecg=host.ecg + host.height * envelope * wave, flags=flags)


def _envelope(random: np.random.Generator, times_s: FloatArray) -> FloatArray:
    """Mostly 1 throughout. Otherwise the artefact starts, stops or pauses."""
    if random.random() < 0.7:
        return np.ones(len(times_s))
    start_s = random.uniform(-4, times_s[-1] - 1)
    end_s = start_s + random.uniform(3, 14)
    pause = np.interp(times_s, [start_s - 0.3, start_s, end_s, end_s + 0.3], [0, 1, 1, 0])
    return 1 - pause if random.random() < 0.5 else pause
