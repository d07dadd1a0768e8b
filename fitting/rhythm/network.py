"""The rhythm network's shape, and what it is fitted to."""
from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from edr_ros.dsp.convnet import load_convnet
from edr_ros.monitor.heart.rhythm import BEAT_OUTPUTS, OUTPUTS, RHYTHM_OUTPUTS, VENTRICULAR_OUTPUT
from edr_ros.monitor.heart.views import VIEWS
from fitting.convnets import TrainableConvNet
from fitting.rhythm.training_set import TrainingSet
from fitting.training import LARGEST_STEP, Batch, fit, shuffled_rows

WIDTH = 48
SHAPES = [(16, 7, 2, 1), (32, 5, 2, 1), (WIDTH, 5, 2, 1),
          *((WIDTH, 3, 1, dilation) for dilation in (1, 2, 4, 8, 16, 32, 3, 1))]
BATCH = 32
RESUMED_STEP = 3e-3  # smaller than at first, so that what was learnt is kept
TYPICAL_BATCHES = 8  # enough to measure each layer's mean and spread
BEAT_WEIGHT, VENTRICULAR_WEIGHT = 5.0, 0.15


def train_rhythm(training_set: TrainingSet, held_out: int | None, steps: int, path: Path,
                 resume: bool = False) -> None:
    """Write the weights, fitted on every fold but that one. `resume` starts from those there."""
    torch.manual_seed(0)
    model = TrainableConvNet(len(VIEWS), SHAPES, len(OUTPUTS))
    batches = _batches(training_set, held_out)
    if resume:
        with np.load(path) as stored:
            earlier = load_convnet(path, *(tuple(stored[kind]) for kind in ('inputs', 'outputs')))
        typical = np.concatenate([next(batches)['views'] for _ in range(TYPICAL_BATCHES)])
        model.start_from(earlier, torch.from_numpy(typical))
    fit(model, batches, _losses, steps, RESUMED_STEP if resume else LARGEST_STEP)
    model.frozen().save(path, VIEWS, OUTPUTS)


def _batches(training_set: TrainingSet, held_out: int | None) -> Iterator[dict[str, np.ndarray]]:
    random, rows = np.random.default_rng(6), np.flatnonzero(training_set.folds != held_out)
    return (training_set.batch(random, chosen) for chosen in shuffled_rows(random, rows, BATCH))


def _losses(model: torch.nn.Module, batch: Batch) -> dict[str, torch.Tensor]:
    """Where several rhythms are allowed, the network is free to choose among them."""
    logits = model(batch['views'])
    rhythms = logits[..., RHYTHM_OUTPUTS].log_softmax(dim=-1)
    known = batch['ventricular_known']
    return {
        'beats': BEAT_WEIGHT * functional.binary_cross_entropy_with_logits(
            logits[..., BEAT_OUTPUTS].flatten(1), batch['beats'], batch['beats_known']),
        'ventricular': VENTRICULAR_WEIGHT * functional.binary_cross_entropy_with_logits(
            logits[..., VENTRICULAR_OUTPUT], batch['ventricular'], known, reduction='sum')
        / (known.sum() + 1),
        'rhythm': -rhythms.masked_fill(~batch['allowed'], -1e4).logsumexp(dim=-1).mean(),
    }
