"""The rhythm network's training set: input strips, with the labels of each frame."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.heart import strip, views
from edr_ros.monitor.heart.rhythm import FRAME, LONG_LOSS_COLUMNS, Rhythm
from fitting.example import log_uniform
from fitting.rhythm.examples import EXAMPLE_S, Examples, through_patch
from fitting.rhythm.labelled import (
    BEATS_KNOWN,
    COMPRESSIONS,
    RATE_HZ,
    UNREADABLE,
    WAITING,
    Labelled,
    blurred,
)
from fitting.rhythm.material import Material

COLUMNS = int((EXAMPLE_S - 0.1) * strip.RATE_HZ)
SLOT = FRAME // 2
NO_BEAT, USUAL, VENTRICULAR, UNKNOWN = range(4)
# A beat's peak above its baseline, as a share of its height from trough to peak.
REACH_PER_HEIGHT = 0.65


@dataclass(frozen=True)
class TrainingSet:
    """One row for each example."""

    strips: np.ndarray
    flags: np.ndarray  # by column
    beats: np.ndarray  # by column: NO_BEAT, or the kind of the beat there
    usual_heights: FloatArray
    folds: IntArray

    def batch(self, random: np.random.Generator, rows: IntArray) -> dict[str, np.ndarray]:
        """A random part of each of these examples: its views, and its labels by slot or frame."""
        firsts = random.integers(COLUMNS - views.LENGTH, size=len(rows))
        strips, flags, beats = (np.stack([
            each[row, ..., first:first + views.LENGTH]
            for row, first in zip(rows, firsts, strict=True)])
            for each in (self.strips, self.flags, self.beats))
        strips[:, strip.SMOOTH] *= random.choice([-1, 1], (len(rows), 1))
        usual = self.usual_heights[rows] * (random.random(len(rows)) < 0.85)
        # With no beat in the strip and none to remember, nothing shows how large the noise is.
        unscaled = ((usual == 0) & ~beats.any(axis=1))[:, None] & (flags & WAITING > 0)
        flags[unscaled] |= UNREADABLE | COMPRESSIONS
        near = ndimage.maximum_filter1d(beats, FRAME + 5)[:, ::FRAME]
        shares = np.bartlett(2 * SLOT + 1) / np.bartlett(2 * SLOT + 1).max()
        return {
            'views': views.views_of(strips, usual)[0],
            'beats': ndimage.convolve1d((beats > 0).astype(np.float32), shares,
                                        mode='constant')[:, ::SLOT].clip(0, 1),
            'beats_known': (flags[:, ::SLOT] & BEATS_KNOWN > 0).astype(np.float32),
            'ventricular': (near == VENTRICULAR).astype(np.float32),
            'ventricular_known': (((near == USUAL) | (near == VENTRICULAR))
                                  & (flags[:, ::FRAME] & BEATS_KNOWN > 0)).astype(np.float32),
            'allowed': np.stack([flags[:, ::FRAME] & (1 << each) > 0 for each in Rhythm], axis=-1),
        }


def prepare(folds: list[Material], noises: FloatArray, lone_noises: FloatArray, count: int,
            seed: int) -> TrainingSet:
    """`count` examples. Each is made from the subjects of one fold alone."""
    random = np.random.default_rng([5, seed])
    sources = [Examples(random, material, noises, lone_noises) for material in folds]
    training_set = TrainingSet(np.zeros((count, 3, COLUMNS), np.float32),
                               np.zeros((count, COLUMNS), np.uint8),
                               np.zeros((count, COLUMNS), np.uint8),
                               np.zeros(count), np.arange(count) % len(folds))
    for row, fold in enumerate(training_set.folds):
        _fill(training_set, row, random, sources[fold].draw())
    return training_set


def _fill(training_set: TrainingSet, row: int, random: np.random.Generator,
          example: Labelled) -> None:
    ecg, rate_hz = through_patch(random, example)
    columns = strip.StripMaker(rate_hz).push(bridged(ecg), np.isnan(ecg))[:, :COLUMNS]
    training_set.strips[row] = columns
    flags = blurred(example.flags[::round(RATE_HZ / strip.RATE_HZ)][:COLUMNS], strip.RATE_HZ)
    lost = columns[strip.LOST] > 0
    if lost.any():
        flags[ndimage.maximum_filter1d(lost, 25)] |= UNREADABLE
        flags[ndimage.binary_opening(lost, np.ones(LONG_LOSS_COLUMNS))] = UNREADABLE
    training_set.flags[row] = flags
    places = np.rint(example.beats_s * strip.RATE_HZ).astype(int)
    kinds = np.where(np.isnan(example.ventricular), UNKNOWN, example.ventricular + USUAL)
    training_set.beats[row, places[places < COLUMNS]] = kinds[places < COLUMNS]
    mistaken = log_uniform(random, 0.1, 10) if random.random() < 0.08 else 1
    if len(places) and random.random() < 0.02:  # a first guess, for samples in another unit
        mistaken = log_uniform(random, 1e-3, 1e3)
    training_set.usual_heights[row] = (REACH_PER_HEIGHT * example.height * mistaken
                                       * np.exp(random.normal(0, 0.25)))
