"""Fits a network with PyTorch. Only its arrays are kept, so a robot needs NumPy alone."""
from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from edr_ros.dsp.network import Network

Batch = dict[str, torch.Tensor]
LARGEST_STEP = 6e-3
REPORTS = 5
ROWS_PER_BATCH = 1024

_Table = TypeVar('_Table')


def fit(model: nn.Module, batches: Iterator[dict[str, np.ndarray]],
        losses_of: Callable[[nn.Module, Batch], dict[str, torch.Tensor]], steps: int,
        largest_step: float = LARGEST_STEP) -> None:
    """Lower the sum of the losses, with one cycle of AdamW."""
    torch.set_flush_denormal(True)
    optimiser = torch.optim.AdamW([
        {'params': [each for each in model.parameters() if each.ndim > 1], 'weight_decay': 0.05},
        {'params': [each for each in model.parameters() if each.ndim == 1], 'weight_decay': 0.0}],
        fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, largest_step, total_steps=steps,
                                                   pct_start=0.1, final_div_factor=30)
    started_s, period, sums = time.monotonic(), max(1, steps // REPORTS), {}
    for step in range(1, steps + 1):
        losses = losses_of(model, {name: torch.from_numpy(values)
                                   for name, values in next(batches).items()})
        optimiser.zero_grad()
        sum(losses.values()).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 2.0)
        optimiser.step()
        schedule.step()
        sums = {name: sums.get(name, 0) + loss.item() for name, loss in losses.items()}
        if step % period == 0:
            print(f'step {step} of {steps}, {time.monotonic() - started_s:.0f} s:',
                  *(f'{name} {total / period:.4f}' for name, total in sums.items()), flush=True)
            sums = {}
    model.eval()


def joined(parts: Sequence[_Table]) -> _Table:
    """All the rows of these dataclasses, whose fields are arrays."""
    return type(parts[0])(*map(np.concatenate, zip(*(vars(part).values() for part in parts),
                                                   strict=True)))


def shuffled_rows(random: np.random.Generator, rows: np.ndarray,
                  size: int) -> Iterator[np.ndarray]:
    """Endless batches of these rows, each row once in every round."""
    size = min(size, len(rows))
    while True:
        yield from random.permutation(rows)[:len(rows) // size * size].reshape(-1, size)


def fitted(features: np.ndarray, labels: np.ndarray, hidden: tuple[int, ...], epochs: int,
           dropout: float = 0.0) -> Network:
    """A perceptron that classifies the raw features. With labels of true and false, one output."""
    torch.manual_seed(0)
    sample = features[::max(1, len(features) // 200_000)].astype(np.float64)
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    shift, scale = (torch.tensor(each, dtype=torch.float32) for each in (mean, 1 / spread))
    sizes = (features.shape[1], *hidden, 1 if labels.dtype == bool else int(labels.max()) + 1)
    linears = [nn.Linear(*pair) for pair in itertools.pairwise(sizes)]
    model = nn.Sequential(*(each for linear in linears[:-1]
                            for each in (linear, nn.ReLU(), nn.Dropout(dropout))), linears[-1])

    def losses_of(model: nn.Module, batch: Batch) -> dict[str, torch.Tensor]:
        logits, wanted = model((batch['features'].float() - shift) * scale), batch['labels']
        return {'loss': functional.cross_entropy(logits, wanted) if sizes[-1] > 1 else
                functional.binary_cross_entropy_with_logits(logits[:, 0], wanted.float())}

    rounds = shuffled_rows(np.random.default_rng(0), np.arange(len(labels)), ROWS_PER_BATCH)
    fit(model, ({'features': features[rows], 'labels': labels[rows]} for rows in rounds),
        losses_of, max(20, epochs * len(labels) // ROWS_PER_BATCH))
    layers = [(each.weight.detach().numpy().T, each.bias.detach().numpy()) for each in linears]
    weights, biases = layers[0]
    layers[0] = weights / spread[:, None], biases - (mean / spread) @ weights
    return Network(tuple((np.ascontiguousarray(weights, np.float32), biases.astype(np.float32))
                         for weights, biases in layers))
