"""Trials on the public recordings, with the yardstick's own records and figures."""
from __future__ import annotations

import functools
import importlib
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import trials, unseen
from edr_ros import Monitor, Reading, detect_beats
from edr_ros.dsp.bands import resampled
from edr_ros.dsp.samples import FloatArray

WINDOW_S = 30
HEART_RATE_S = 12
CONFIDENCE_EDGES = (0.0, 0.8, 0.9, 0.95, 0.99, 1.01)
_NO_RANGE = (np.nan, np.nan)


@dataclass(frozen=True)
class Run:
    """One record's readings from 30 s on."""

    rows: FloatArray  # time, reference, estimate and confidence
    readings: list[Reading]


class Yardstick:
    """The folder that holds `data` and `yardstick`. Each set is read and run once.

    With `folds`, each record is read by the networks that were fitted without its subject.
    """

    def __init__(self, shared: Path, folds: Path | None = None) -> None:
        sys.path.insert(0, str(shared / 'yardstick'))
        self._corpus, self._score, self._outcomes = map(importlib.import_module,
                                                        ('corpus', 'score', 'outcomes'))
        if folds is not None:
            unseen.hold_out(self._corpus, folds)
        self._data = shared / 'data'
        self.records = functools.cache(self._records)
        self.runs = functools.cache(self._runs)

    def breathing(self, name: str, loss: float = 0.0) -> dict[str, Any]:
        """The yardstick's figures for a set, with that share of the messages lost."""
        return self._score.breathing_figures(
            np.vstack([run.rows[:, :3] for run in self.runs(name, loss)]))

    def ranges(self, name: str) -> dict[str, float | None]:
        """Percentages of the labelled windows that have a range, and that have nothing else.

        Also of each kind that hold the true rate, and of fast windows that are cleared: their
        rate, or the range that stands in for it, is 30 or less.
        """
        truth, rate, low, high, highest = np.array([
            (row[1], row[2], *(each.range_per_minute or _NO_RANGE),
             (each.inexact_per_minute or _NO_RANGE)[1])
            for run in self.runs(name, 0.0)
            for row, each in zip(run.rows, run.readings, strict=True) if np.isfinite(row[1])]).T
        given, holds = np.isfinite(low), (low <= truth) & (truth <= high)
        alone = given & np.isnan(rate)
        return {key: round(100 * float(mask.mean()), 1) if mask.size else None for key, mask in (
            ('given', given), ('holds', holds[given]), ('alone', alone),
            ('alone_holds', holds[alone]),
            ('fast_cleared', (np.fmin(rate, highest) <= 30)[truth >= 32]))}

    def with_accelerometer(self, name: str) -> dict[str, Any]:
        """The same for a monitor that is also given the acceleration."""
        return self._score.breathing_figures(np.vstack([
            self._score.follow(record, Monitor, motion=True) for record in self.records(name)]))

    def first(self, name: str) -> dict[str, Any]:
        """The same for a new monitor that is given 20 s."""
        return self._score.breathing_figures(
            np.vstack([self._score.first_look(record, Monitor) for record in self.records(name)]))

    def beats(self, name: str) -> dict[str, Any]:
        """The yardstick's figures for the default detector."""
        return self._score.beat_figures(self.records(name), detect_beats)

    def calibration(self, names: tuple[str, ...]) -> list[tuple[int, float, float]]:
        """For each band of confidence: the readings, their mean confidence and the share right."""
        rows = np.vstack([run.rows for name in names for run in self.runs(name, 0.0)])
        _, reference, estimate, confidence = rows[np.isfinite(rows).all(axis=1)].T
        bands, right = np.digitize(confidence, CONFIDENCE_EDGES), np.abs(estimate - reference) < 3
        return [(int(np.sum(bands == band)), round(float(confidence[bands == band].mean()), 3),
                 round(float(right[bands == band].mean()), 3)) for band in np.unique(bands)]

    def spliced_delays_s(self) -> FloatArray:
        """The delay to red when a record near 18 a minute goes on at the speed that gives 36."""
        delays_s = []
        for index, record in enumerate([*self.records('capnobase'), *self.records('bidmc')]):
            change_s = 120 + index % 5
            before = record.reference_rate(change_s - 30, change_s)
            after = record.reference_rate(change_s, change_s + 60)
            if 16.5 < before < 21 and 16.5 < after < 21:
                calm, rest = np.split(record.ecg, [round(change_s * record.fs)])
                quick = resampled(rest, record.fs * 36 / after, record.fs)
                ecg = np.concatenate([calm, quick[:round(trials.AFTER_S * record.fs)]])
                delays_s.append(trials.red_after_s(ecg, record.fs, change_s))
        return np.array(delays_s)

    def shuffled_delays_s(self) -> FloatArray:
        """The delays to a flag and to red when a calm record's beats go on in random order."""
        ordered = {record.name: record for record in self.records('capnobase')}
        delays_s = []
        for still in self.records('still'):
            record = ordered[still.name]
            if not record.reference_rate(60, 90) < 25:  # fast breathing would be red by itself
                continue
            first, second = record.beats[record.beats.searchsorted(90):][:2]
            change_s = first + 0.65 * (second - first)
            calm = record.ecg[:round(change_s * record.fs)]
            ecg = np.concatenate([calm, calm[-1] + still.ecg[:round(trials.AFTER_S * record.fs)]])
            delays_s.append(trials.delays_s(ecg, record.fs, change_s))
        return np.array(delays_s)

    def outcome(self, name: str) -> dict[str, Any]:
        """The yardstick's figures for one of its outcomes, such as `colours`."""
        return self._outcomes.MEASURES[name](self._data)

    def heart_rate(self) -> dict[str, float]:
        """Percentages of MIT-BIH's readings, against the labelled beats of the last 12 s."""
        errors = []
        for record in self.records('mitdb'):
            for reading in Monitor(record.fs).push(record.ecg)[2:]:
                start_s, end_s = reading.time_s - HEART_RATE_S, reading.time_s
                beats_s = record.beats[(record.beats > start_s) & (record.beats <= end_s)]
                flutter = (record.beat_gaps[:, 0] < end_s) & (record.beat_gaps[:, 1] > start_s)
                if len(beats_s) > 2 and not flutter.any():
                    errors.append(abs(reading.beats_per_minute - 60 / np.diff(beats_s).mean()))
        found = np.array(errors)
        return {name: round(100 * float(mask.mean()), 2) for name, mask in (
            ('within_5', found <= 5), ('over_15', found > 15), ('withheld', np.isnan(found)))}

    def respaced_delays_s(self, beats_per_minute: float) -> FloatArray:
        """The delay to red when a calm CapnoBase record's beats go on at another rate."""
        delays_s = []
        for index, record in enumerate(self.records('capnobase')):
            change_s = 90 + index % 5
            before = np.ptp(record.beats.searchsorted([change_s - 60, change_s]))
            if record.reference_rate(30, change_s) < 25 and before < 140:
                ecg = trials.respaced(record.ecg, record.fs, record.beats, change_s,
                                      beats_per_minute)
                delays_s.append(trials.red_after_s(ecg, record.fs, change_s))
        return np.array(delays_s)

    def _records(self, name: str) -> list[Any]:
        sets = {**self._corpus.BREATHING, **self._corpus.BEATS, 'strap': self._corpus.strap}
        return list(sets[name](self._data))

    def _runs(self, name: str, loss: float) -> list[Run]:
        random = np.random.default_rng(0)
        return [_run(record, trials.with_lost_messages(record.ecg, record.fs, loss, random))
                for record in self.records(name)]


def _run(record: Any, ecg: FloatArray) -> Run:
    readings = [each for each in Monitor(record.fs).push(ecg) if each.time_s >= WINDOW_S]
    rows = [(each.time_s, record.reference_rate(each.time_s - WINDOW_S, each.time_s),
             each.breaths_per_minute, each.confidence) for each in readings]
    return Run(np.array(rows), readings)
