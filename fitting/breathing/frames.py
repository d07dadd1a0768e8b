"""Fits the network that scores each rate in each frame."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.network import Network
from edr_ros.monitor.breathing.fusion import frames
from edr_ros.monitor.breathing.fusion.spectra import RATES
from fitting.breathing.examples import ExampleSeries
from fitting.example import Breathing
from fitting.training import fitted, joined

FRAME_REACH_S = 3.5  # a frame's true rate is counted this far to either side of its middle
RATES_PER_FRAME = 5
OLDER_SHARE = 0.1  # the share of readings whose older frames are also used for training
FITS = frames.LAYOUT.places('short: contrast', 'medium: qrs', 'medium: common')
HIDDEN, EPOCHS = (96, 48), 7


@dataclass(frozen=True)
class TrainingRows:
    """Features, with the label and the fold of each row."""

    features: np.ndarray
    labels: np.ndarray
    folds: np.ndarray

    def without(self, fold: int | None) -> tuple[np.ndarray, np.ndarray]:
        """The features and the labels of every other fold."""
        return self.features[self.folds != fold], self.labels[self.folds != fold]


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
    return fitted(*rows.without(held_out), HIDDEN, EPOCHS)


def _drawn(random: np.random.Generator, example: ExampleSeries, features: np.ndarray,
           middles_s: np.ndarray, end_s: float) -> TrainingRows:
    truths = np.array([_true_rate(example.breathing, middle_s, end_s) for middle_s in middles_s])
    known = np.flatnonzero(np.isfinite(truths))[:, None]
    # Rates that fit the signal are drawn more often. The draw never looks at the truth, so the
    # probabilities that the network learns stay unbiased.
    odds = features[FITS].sum(axis=0) ** 3 + 1e-9
    odds = odds / odds.sum(axis=1, keepdims=True) + 0.4 / len(RATES)
    drawn = np.argsort(random.exponential(size=odds.shape) / odds)[known[:, 0], :RATES_PER_FRAME]
    near = (np.abs(RATES[drawn] - truths[known]) < 1.2 + 0.025 * truths[known]).ravel()
    return TrainingRows(features[:, known, drawn].reshape(len(features), -1).T.astype(np.float16),
                        near, np.full(len(near), example.fold, np.int8))


def _true_rate(breathing: Breathing, middle_s: float, end_s: float) -> float:
    span_s = max(0, middle_s - FRAME_REACH_S), min(end_s, middle_s + FRAME_REACH_S)
    return np.nan if middle_s <= 0 or breathing.marginal(*span_s) else breathing.rate(*span_s)
