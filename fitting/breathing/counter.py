"""Fits the convolutional network that follows the breaths second by second."""
from __future__ import annotations

import copy

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from edr_ros.monitor.breathing.fusion.sequence_model import (
    BY_SECOND,
    RATE_UNIT_PER_MINUTE,
    span_shares,
)
from edr_ros.monitor.breathing.fusion.traces import SERIES, TRACES
from fitting.breathing.readings import Readings
from fitting.convnets import TrainableConvNet
from fitting.training import Batch, fit, shuffled_rows

WIDTH = 48
SHAPES = ((32, 5, 2, 1), (WIDTH, 5, 2, 1), (WIDTH, 3, 1, 1), (WIDTH, 3, 1, 2), (WIDTH, 3, 1, 4),
          (WIDTH, 3, 1, 8), (WIDTH, 3, 1, 1))
ROWS_PER_BATCH = 128
FLIPPED = 2 + len(SERIES)  # the first traces, whose sign is a convention
FLIP_SHARE, DROP_SHARE = 0.3, 0.06


def fit_counter(readings: Readings, rows: np.ndarray, steps: int,
                earlier: TrainableConvNet | None = None) -> TrainableConvNet:
    """Fit on these rows, afresh or on from an earlier fit, which is left as it is."""
    torch.manual_seed(0)
    model = (TrainableConvNet(len(TRACES), SHAPES, len(BY_SECOND)) if earlier is None
             else copy.deepcopy(earlier).train())
    random = np.random.default_rng(5)
    fit(model, (_batch(random, readings, each)
                for each in shuffled_rows(random, rows, ROWS_PER_BATCH)),
        _losses, steps, 6e-3 if earlier is None else 3e-3)
    return model


@torch.no_grad()
def by_second(model: TrainableConvNet, traces: np.ndarray) -> np.ndarray:
    """The network's outputs for each reading."""
    return np.concatenate([_outputs(model, part.float()).numpy()
                           for part in torch.from_numpy(traces).split(256)])


def _outputs(model: nn.Module, traces: torch.Tensor) -> torch.Tensor:
    with torch.autocast('cpu', torch.bfloat16):  # about twice as quick on a recent processor
        return model(traces).float()


def _batch(random: np.random.Generator, readings: Readings,
           rows: np.ndarray) -> dict[str, np.ndarray]:
    """Traces are turned over or left out at random, so that no one lead's habits are learnt."""
    factors = np.ones((len(rows), 1, len(TRACES)), np.float32)
    factors[random.random(len(rows)) < FLIP_SHARE, :, :FLIPPED] = -1
    factors[:, 0, 1:FLIPPED] *= random.random((len(rows), FLIPPED - 1)) > DROP_SHARE
    return {'traces': readings.traces[rows], 'factors': factors,
            'by_second': readings.by_second[rows], 'rates': readings.rates[rows],
            'shares': np.float32(span_shares(readings.tracked[rows, 2]))}


def _losses(model: nn.Module, batch: Batch) -> dict[str, torch.Tensor]:
    outputs = _outputs(model, batch['traces'].float() * batch['factors'])
    labels, means = batch['by_second'].float(), (batch['shares'][..., None] * outputs).sum(dim=1)
    known = labels[..., 1:].isfinite()
    flags = functional.binary_cross_entropy_with_logits(
        outputs[..., 3:], labels[..., 1:].nan_to_num(), reduction='none')
    return {'rate': _laplace(outputs[..., 0], outputs[..., 1], labels[..., 0]),
            'count': _laplace(means[:, 0], means[:, 2], batch['rates']),
            'stops': 4 * (flags * known).mean()}


def _laplace(outputs: torch.Tensor, log_spreads: torch.Tensor,
             rates: torch.Tensor) -> torch.Tensor:
    """The negative log likelihood of the known rates. Errors under about 1 count as none."""
    errors = RATE_UNIT_PER_MINUTE * (1 + outputs) - rates.nan_to_num()
    losses = torch.sqrt(errors * errors + 0.5) * torch.exp(-log_spreads - 1) + log_spreads + 1
    return (losses * rates.isfinite()).mean()
