"""The steps from recordings to the breathing networks' weights. Each has a seed of its own."""
from __future__ import annotations

import functools
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from edr_ros.monitor.breathing.fusion import frames, sequence_model
from edr_ros.monitor.breathing.fusion.traces import TRACES
from fitting.breathing import counter
from fitting.breathing.examples import SHARES, examples, read_corpus
from fitting.breathing.frames import fit_frames, frame_rows
from fitting.breathing.posterior import fit_posterior
from fitting.breathing.readings import Readings, readings_of
from fitting.example import SIMULATED
from fitting.folds import FOLDS
from fitting.training import joined

PARTS, EXAMPLES_PER_PART = 30, 300  # the parts are kept on disk: they take 7 GB
SIMULATED_STEPS, COUNTER_STEPS = 10_000, 2500
RECURRENT_FITS = ((4000, 0.0), (2000, 0.55))  # the steps and the shift of each of RECURRENT_FILES
FRAME_PARTS = 20  # are enough for the small network that scores the frames
LEAST_STEPS = 20


class BreathingFit:
    """Keeps each step's result in a folder, and takes it from there when it is asked for again."""

    def __init__(self, data: Path | None, work: Path, size: float) -> None:
        self._work, self._size = work, size
        self._corpus = functools.cache(lambda: read_corpus(data))
        self._parts = range(max(1, round(size * PARTS)))
        self._count = round(size * PARTS * EXAMPLES_PER_PART / len(self._parts))

    def write(self, held_out: int | None, folder: Path) -> None:
        """Fit the networks without that fold of subjects, and write them into the folder."""
        self.frame_network(held_out).save(folder / 'frames.npz', frames.LAYOUT.names,
                                          frames.OUTPUTS)
        self.counter(held_out).frozen().save(folder / 'breaths.npz', TRACES,
                                             sequence_model.BY_SECOND)
        by_second = self._kept('by_second', self._by_second)
        for name, (steps, shift) in zip(sequence_model.RECURRENT_FILES, RECURRENT_FITS,
                                        strict=True):
            fit_posterior(self.readings, by_second, held_out, self._steps(steps), shift).save(
                folder / name, sequence_model.INPUTS, sequence_model.OUTPUTS)

    def frame_network(self, held_out: int | None) -> Any:
        """The network that scores the frames."""
        return self._kept(f'frames_{held_out}', lambda: fit_frames(
            joined([self._frame_rows(part) for part in self._parts[:FRAME_PARTS]]), held_out))

    @functools.cached_property
    def readings(self) -> Readings:
        """Those of every example."""
        return joined([self._readings(part) for part in self._parts])

    def counter(self, held_out: int | None) -> Any:
        """The convolutional network. It starts on simulated people, who belong to no fold."""
        readings = self.readings
        simulated = readings.kinds == list(SHARES).index(SIMULATED)
        first = self._kept('counter_simulated', lambda: counter.fit_counter(
            readings, np.flatnonzero(simulated), self._steps(SIMULATED_STEPS)))
        return self._kept(f'counter_{held_out}', lambda: counter.fit_counter(
            readings, np.flatnonzero(readings.folds != held_out), self._steps(COUNTER_STEPS),
            first))

    def _by_second(self) -> np.ndarray:
        """Each fold's counts by a network that has not seen it, so that none is overtrusted."""
        readings = self.readings
        counts = np.empty((*readings.by_second.shape[:2], len(sequence_model.BY_SECOND)),
                          np.float32)
        for fold in range(FOLDS):
            rows = readings.folds == fold
            counts[rows] = counter.by_second(self.counter(fold), readings.traces[rows])
        return counts

    def _examples(self, part: int) -> Any:
        return self._kept(f'examples_{part}',
                          lambda: list(examples(self._corpus(), self._count, part)))

    def _frame_rows(self, part: int) -> Any:
        return self._kept(f'frame_rows_{part}', lambda: frame_rows(self._examples(part)))

    def _readings(self, part: int) -> Any:
        return self._kept(f'readings_{part}', lambda: readings_of(
            self._examples(part), [self.frame_network(fold) for fold in range(FOLDS)]))

    def _steps(self, full: int) -> int:
        return max(LEAST_STEPS, round(self._size * full))

    def _kept(self, name: str, make: Callable[[], Any]) -> Any:
        path = self._work / f'{name}.pickle'
        if not path.exists():
            partial = path.with_suffix('.partial')
            partial.write_bytes(pickle.dumps(make()))
            partial.rename(path)
        return pickle.loads(path.read_bytes())
