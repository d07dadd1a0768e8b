"""Fits fusion's two networks: the one that scores frames, then the one that gives the verdict."""
from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edr_ros.dsp.network import Network
from edr_ros.monitor.breathing.fusion import evidence, frames
from edr_ros.monitor.breathing.fusion.analysis import Analyser, Analysis
from edr_ros.monitor.breathing.fusion.beat_log import BeatLog
from edr_ros.monitor.breathing.fusion.counting import SPAN_S
from edr_ros.monitor.breathing.fusion.fusion_estimator import (
    ALIASED,
    RIGHT,
    STILL,
    VERDICTS,
    WRONG,
    usable_series,
)
from edr_ros.monitor.breathing.fusion.series import Series
from edr_ros.monitor.breathing.fusion.spectra import RATES
from fitting.breathing_examples import WindowedExample
from fitting.example import Breathing
from fitting.training import fitted, joined

FRAME_REACH_S = 3.5  # a frame's true rate is counted this far to either side of its middle
RATES_PER_FRAME = 5
OLDER_SHARE = 0.1  # the share of readings whose older frames are also used for training
FITS = frames.LAYOUT.places('short: contrast', 'medium: qrs', 'medium: common')
RIGHT_WITHIN_PER_MINUTE = 2.7  # a margin under the 3 that is scored
# This long without a breath is apnoea; it exceeds the pause after the slowest breath.
STILL_S = 14.0


@dataclass(frozen=True)
class ExampleSeries:
    """One example's series at each reading."""

    fold: int
    breathing: Breathing
    is_exact: bool
    readings: list[tuple[float, Series]]


@dataclass(frozen=True)
class TrainingRows:
    """Features, with the label and the fold of each row."""

    features: np.ndarray
    labels: np.ndarray
    folds: np.ndarray

    def without(self, fold: int | None) -> tuple[np.ndarray, np.ndarray]:
        """The features and the labels of every other fold."""
        return self.features[self.folds != fold], self.labels[self.folds != fold]


def series_of(example: WindowedExample) -> ExampleSeries:
    """The example's series, in single precision, since those of every example are kept."""
    log, readings = BeatLog(), []
    for window in example.windows:
        if series := usable_series(log, window):
            readings.append((window.end_s, replace(series, **{
                name: getattr(series, name).astype(np.float32)
                for name in ('values', 'weights', 'unscaled')})))
    return ExampleSeries(example.fold, example.breathing, example.is_exact, readings)


def frame_rows(examples: list[ExampleSeries]) -> TrainingRows:
    """Training rows for a few candidate rates of each frame: was the true rate near each?"""
    random, parts = np.random.default_rng(4), []
    for example in (each for each in examples if each.is_exact):
        describer = frames.FrameDescriber()
        for index, (end_s, series) in enumerate(example.readings):
            with_older = random.random() < (OLDER_SHARE if index else 0.5)
            for ages_s in (frames.OLDER_S, frames.NEWER_S)[not with_older:]:
                features = describer.features(series, end_s, ages_s)
                parts.append(_drawn(random, example, features, end_s - ages_s, end_s))
    return joined(parts)


def fit_frames(rows: TrainingRows, held_out: int | None) -> Network:
    """The network that gives the probability that a frame's breathing is near a rate."""
    return fitted(*rows.without(held_out), (96, 48), epochs=8)


def verdict_rows(examples: list[ExampleSeries], networks: list[Network]) -> TrainingRows:
    """Each reading's evidence, from the frames' network that has not seen its fold."""
    rows = []
    for example in examples:
        analyser = Analyser(networks[example.fold])
        for end_s, series in example.readings:
            analysis = analyser.update(series, end_s)
            if (label := _verdict(analysis, example.breathing, end_s)) is not None:
                rows.append((analysis.features, label, example.fold))
    return TrainingRows(*map(np.array, zip(*rows, strict=True)))


def fit_verdict(rows: TrainingRows, held_out: int | None) -> Network:
    """The network that gives the probability of each verdict."""
    return fitted(*rows.without(held_out), (96, 48), epochs=20, dropout=0.2)


def save(frame_network: Network, verdict_network: Network, folder: Path) -> None:
    """Write both networks, each with the names of its features."""
    frame_network.save(folder / 'frames.npz', frames.LAYOUT.names, frames.OUTPUTS)
    verdict_network.save(folder / 'verdict.npz', evidence.LAYOUT.names, VERDICTS)


def _drawn(random: np.random.Generator, example: ExampleSeries, features: np.ndarray,
           middles_s: np.ndarray, end_s: float) -> TrainingRows:
    truths = np.array([example.breathing.rate(max(0, middle_s - FRAME_REACH_S),
                                              min(end_s, middle_s + FRAME_REACH_S))
                       if middle_s > 0 else np.nan for middle_s in middles_s])
    known = np.flatnonzero(np.isfinite(truths))[:, None]
    # Rates that fit the signal are drawn more often. The draw never looks at the truth, so the
    # probabilities that the network learns stay unbiased.
    odds = features[FITS].sum(axis=0) ** 3 + 1e-9
    odds = odds / odds.sum(axis=1, keepdims=True) + 0.4 / len(RATES)
    drawn = np.argsort(random.exponential(size=odds.shape) / odds)[known[:, 0], :RATES_PER_FRAME]
    near = (np.abs(RATES[drawn] - truths[known]) < 1.2 + 0.025 * truths[known]).ravel()
    return TrainingRows(features[:, known, drawn].reshape(len(features), -1).T.astype(np.float16),
                        near, np.full(len(near), example.fold, np.int8))


def _verdict(analysis: Analysis, breathing: Breathing, end_s: float) -> int | None:
    truth = breathing.rate(max(0, end_s - SPAN_S), end_s)
    if np.isnan(truth):
        return None
    if breathing.rate(end_s - STILL_S, end_s) < 0.5:
        return STILL
    if abs(analysis.per_minute - truth) < RIGHT_WITHIN_PER_MINUTE:
        return RIGHT
    return ALIASED if abs(analysis.alias_per_minute - truth) < RIGHT_WITHIN_PER_MINUTE else WRONG
