"""The mix of recorded, reordered and simulated examples that the breathing networks learn from."""
from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from edr_ros import Monitor, Status
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Estimate, Window
from edr_ros.monitor.breathing.fusion.counting import SPAN_S
from edr_ros.monitor.breathing.methods import METHODS, Method
from fitting import heart, reordering
from fitting.augmentation import augmented, shaken
from fitting.example import Breathing, Example, log_uniform
from fitting.folds import FOLDS, fold_of

EXAMPLE_S = 110.0
SHARES = {'simulated': 0.47, 'rebreathed': 0.05, 'bidmc': 0.17, 'fantasia': 0.05, 'icu': 0.21,
          'moving': 0.05}


@dataclass(frozen=True)
class WindowedExample:
    """One example, cut into the windows that a monitor passes to a method."""

    fold: int
    breathing: Breathing
    is_exact: bool  # false for a strap's own rate, which is too rough to label a single frame
    windows: list[Window]


def examples(sets: dict[str, list[Example]], noises: list[FloatArray], count: int,
             seed: int) -> Iterator[WindowedExample]:
    """About `count` examples. Each is made from the subjects and the noises of one fold alone."""
    random = np.random.default_rng([3, seed])
    folds = [{name: [each for each in found if fold_of(each.subject) == fold]
              for name, found in sets.items()} for fold in range(FOLDS)]
    for number in range(count):
        fold, kind = number % FOLDS, random.choice(list(SHARES), p=list(SHARES.values()))
        example = _example(random, folds[fold], kind)
        if example is None:
            continue
        if kind != 'moving':
            if random.random() < 0.11:
                example = shaken(random, example)
            elif random.random() < 0.13:
                example = reordering.shuffled(random, example)
        example = augmented(random, example, noises[fold],
                            motion_share=0.15 if kind in ('icu', 'moving') else 0.35, loudest=0.3)
        assert example.breathing is not None
        yield WindowedExample(fold, example.breathing, kind != 'moving', _windows(example))


def _example(random: np.random.Generator, sets: dict[str, list[Example]],
             kind: str) -> Example | None:
    if kind == 'simulated':
        return heart.simulated(random, EXAMPLE_S)
    found = sets['bidmc' if kind == 'rebreathed' else kind] or sets['bidmc']
    source = found[random.integers(len(found))]
    if kind == 'rebreathed':
        return reordering.rebreathed(random, source, EXAMPLE_S)
    speed = log_uniform(random, *{'moving': (0.65, 1.1), 'icu': (0.6, 1.7)}.get(kind, (0.6, 2.2)))
    example = source.excerpt(random, EXAMPLE_S, min(speed, source.fastest_speed(230)))
    assert example.beats_s is not None
    inside = (example.beats_s > 0) & (example.beats_s < example.duration_s)
    return replace(example, beats_s=example.beats_s[inside]) if inside.sum() > 20 else None


def _windows(example: Example) -> list[Window]:
    windows: list[Window] = []

    class Listener:
        window_s = SPAN_S

        def update(self, window: Window) -> Estimate:
            windows.append(window)
            return Estimate(Status.NO_RHYTHM)

    METHODS['listener'] = Method(lambda _rate_hz: Listener())
    Monitor(example.sample_rate_hz, 'listener').push(example.ecg)
    return windows
