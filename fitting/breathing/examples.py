"""The mix of recorded, reordered and simulated examples that the breathing networks learn from."""
from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edr_ros import Monitor, Status
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Estimate, Window
from edr_ros.monitor.breathing.fusion.beat_log import BeatLog
from edr_ros.monitor.breathing.fusion.counting import SPAN_S
from edr_ros.monitor.breathing.fusion.fusion_estimator import usable_series
from edr_ros.monitor.breathing.fusion.series import Series
from edr_ros.monitor.breathing.methods import METHODS, Method
from fitting import sources
from fitting.augmentation import NOISE_RATE_HZ, augmented, band_noise, shaken, vibrated
from fitting.breathing import reordering
from fitting.breathing.people import simulated_person
from fitting.example import SIMULATED, Breathing, Example, log_uniform
from fitting.folds import FOLDS, fold_of
from fitting.rhythm.material import strap_motion

EXAMPLE_S = 120.0
SHARES = {SIMULATED: 0.5, 'rebreathed': 0.04, 'bidmc': 0.11, 'fantasia': 0.07, 'icu': 0.22,
          'moving': 0.06}
SPEEDS = {'bidmc': (0.6, 2.2), 'fantasia': (0.65, 1.7), 'icu': (0.65, 1.6), 'moving': (0.65, 1.1)}
SHAKEN_SHARE, SHUFFLED_SHARE, VIBRATED_SHARE = 0.09, 0.06, 0.05


@dataclass(frozen=True)
class Corpus:
    """For each fold: the labelled leads of each set, and rows of noise."""

    sets: list[dict[str, list[Example]]]
    noises: list[FloatArray]


@dataclass(frozen=True)
class ExampleSeries:
    """One example's series at each reading, with the reading's time."""

    fold: int
    kind: str  # one of SHARES
    breathing: Breathing
    readings: list[tuple[float, Series]]

    @property
    def is_exact(self) -> bool:
        """False for a strap's own rate, which is too rough to label a few seconds."""
        return self.kind != 'moving'


def read_corpus(data: Path | None) -> Corpus:
    """Without a folder of recordings, every example is simulated, and so is the noise."""
    if data is None:
        noise = band_noise(np.random.default_rng(0), round(600 * NOISE_RATE_HZ), NOISE_RATE_HZ)
        return Corpus([{}] * FOLDS, [noise[None]] * FOLDS)
    sets, recorded = sources.breath_labelled(data), sources.noises(data, sources.UNSCORED_NOISE)
    return Corpus([{name: [each for each in found if fold_of(each.subject) == fold]
                    for name, found in sets.items()} for fold in range(FOLDS)],
                  [sources.with_strap_noise(recorded, pieces) for pieces in strap_motion(data)])


def examples(corpus: Corpus, count: int, seed: int) -> Iterator[ExampleSeries]:
    """About `count` examples. Each is made from the subjects and the noises of one fold alone."""
    random = np.random.default_rng([3, seed])
    for number in range(count):
        fold, kind = number % FOLDS, str(random.choice(list(SHARES), p=list(SHARES.values())))
        kind = kind if corpus.sets[fold] else SIMULATED
        example = _example(random, corpus.sets[fold], kind)
        if example is None:
            continue
        if kind != 'moving':
            if random.random() < SHAKEN_SHARE:
                example = shaken(random, example)
            elif random.random() < SHUFFLED_SHARE:
                example = reordering.shuffled(random, example)
            if random.random() < VIBRATED_SHARE:
                example = vibrated(random, example)
        example = augmented(random, example, corpus.noises[fold],
                            motion_share=0.15 if kind in ('icu', 'moving') else 0.35, loudest=0.3)
        assert example.breathing is not None
        if readings := _readings(example):
            yield ExampleSeries(fold, kind, example.breathing, readings)


def _example(random: np.random.Generator, sets: dict[str, list[Example]],
             kind: str) -> Example | None:
    if kind == SIMULATED:
        return simulated_person(random, EXAMPLE_S)
    name = random.choice(['bidmc', 'fantasia']) if kind == 'rebreathed' else kind
    found = sets[name] or sets['bidmc']
    source = found[random.integers(len(found))]
    if kind == 'rebreathed':
        return reordering.rebreathed(random, source, EXAMPLE_S)
    speed = min(log_uniform(random, *SPEEDS[kind]), source.fastest_speed(230))
    example = source.excerpt(random, EXAMPLE_S, speed)
    assert example.beats_s is not None
    inside = (example.beats_s > 0) & (example.beats_s < example.duration_s)
    return replace(example, beats_s=example.beats_s[inside]) if inside.sum() > 20 else None


def _readings(example: Example) -> list[tuple[float, Series]]:
    """The series that a monitor would make, in single precision, since all of them are kept."""
    log, readings = BeatLog(), []

    class Listener:
        window_s = SPAN_S

        def update(self, window: Window) -> Estimate:
            if series := usable_series(log, window):
                readings.append((window.end_s, replace(series, **{
                    name: getattr(series, name).astype(np.float32)
                    for name in ('values', 'weights', 'unscaled')})))
            return Estimate(Status.NO_RHYTHM)

    METHODS['listener'] = Method(lambda _rate_hz: Listener())
    try:
        Monitor(example.sample_rate_hz, 'listener').push(example.ecg)
    finally:
        del METHODS['listener']
    return readings
