"""Fits the recurrent network that gives the rate's distribution and the state of the breathing."""
from __future__ import annotations

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from edr_ros.dsp.recurrent import LEAST_UPDATE, RecurrentNetwork
from edr_ros.monitor.breathing.fusion import sequence_model
from edr_ros.monitor.breathing.fusion.posterior import State
from fitting.breathing.readings import UNKNOWN, Readings
from fitting.training import Batch, fit, shuffled_rows

WIDTH, MEMORY, BLOCKS, DROPOUT = 96, 24, 2, 0.15
EXAMPLES_PER_BATCH = 48
NEAR_PER_MINUTE = 2.5  # a second loss asks only for this much, which matters more than decimals


class TrainableRecurrent(nn.Module):
    """`RecurrentNetwork` over whole examples, with inputs that are standardised first.

    While it is fitted, each example's inputs are offset by about `shift` standard deviations, as
    a new person or sensor would offset them.
    """

    def __init__(self, features: np.ndarray, shift: float) -> None:
        super().__init__()
        self.shift = shift
        self.mean = torch.from_numpy(features.mean(axis=0, dtype=np.float64)).float()
        self.spread = torch.from_numpy(features.std(axis=0, dtype=np.float64) + 1e-3).float()
        sizes = [(WIDTH, 2 * MEMORY), (WIDTH + MEMORY, WIDTH)] * BLOCKS
        self.layers = nn.ModuleList(nn.Linear(*each) for each in (
            (features.shape[1], WIDTH), *sizes, (WIDTH, len(sequence_model.OUTPUTS))))
        self.layers[-1].weight.data *= 0.1

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        """Map features of shape (reading, example, input) to (reading, example, output)."""
        inputs = (features - self.mean) / self.spread
        if self.training and self.shift:
            inputs = inputs + self.shift * torch.randn(inputs.shape[1:])
        values = self._dropped(self.layers[0](inputs).relu())
        for gating, reading in zip(self.layers[1:-1:2], self.layers[2:-1:2], strict=True):
            gates, news = gating(values).chunk(2, dim=-1)
            updates, memories = LEAST_UPDATE + (1 - LEAST_UPDATE) * gates.sigmoid(), []
            memory = torch.zeros_like(news[0])
            for update, new in zip(updates, news.tanh(), strict=True):
                memories.append(memory := torch.lerp(memory, new, update))
            values = values + self._dropped(
                reading(torch.cat([values, torch.stack(memories)], dim=-1)).relu())
        return self.layers[-1](values)

    @torch.no_grad()
    def frozen(self) -> RecurrentNetwork:
        """The same network for NumPy."""
        layers = [(each.weight.T, each.bias) for each in self.layers]
        weights, biases = layers[0]
        layers[0] = weights / self.spread[:, None], biases - (self.mean / self.spread) @ weights
        return RecurrentNetwork(tuple((weights.detach().numpy().copy(), biases.detach().numpy())
                                      for weights, biases in layers))

    def _dropped(self, values: torch.Tensor) -> torch.Tensor:
        if not self.training:
            return values
        return values * ((torch.rand(values.shape[1:]) > DROPOUT) / (1 - DROPOUT))


def fit_posterior(readings: Readings, by_second: np.ndarray, held_out: int | None,
                  steps: int, shift: float) -> RecurrentNetwork:
    """Fit on every other fold, given the convolutional network's outputs for each reading."""
    torch.manual_seed(0)
    features, guesses = sequence_model.inputs_of(by_second, readings.features, readings.tracked)
    firsts = np.flatnonzero(readings.is_first)
    lengths = np.diff(firsts, append=len(features))
    model = TrainableRecurrent(features[readings.folds != held_out][::5], shift)

    def batch(examples: np.ndarray) -> dict[str, np.ndarray]:
        places = np.arange(lengths.max())[:, None]
        rows = firsts[examples] + np.minimum(places, lengths[examples] - 1)
        states = np.where(places < lengths[examples], readings.states[rows], UNKNOWN)
        return {'features': features[rows], 'guesses': np.float32(guesses[rows]), 'states': states,
                'rates': np.where(states == State.BREATHING, readings.rates[rows], np.nan),
                'slacks': readings.slacks[rows]}

    kept = np.flatnonzero(readings.folds[firsts] != held_out)
    fit(model, map(batch, shuffled_rows(np.random.default_rng(6), kept, EXAMPLES_PER_BATCH)),
        _losses, steps, 4e-3)
    return model.frozen()


def _losses(model: nn.Module, batch: Batch) -> dict[str, torch.Tensor]:
    outputs = model(batch['features'])
    logits, shifts, spreads = outputs[..., :-len(State)].chunk(3, dim=-1)
    weights = logits.softmax(dim=-1)
    errors = (batch['guesses'] + _STEPS * shifts - batch['rates'].nan_to_num()[..., None]).abs()
    spreads = (sequence_model.LEAST_SPREAD
               + _SPREADS * spreads.clamp(max=sequence_model.WIDEST).exp())

    def surprise(slacks: torch.Tensor) -> torch.Tensor:
        """The negative log probability of a rate this near the label."""
        masses = (((slacks[..., None] - errors) / spreads).sigmoid()
                  - ((-slacks[..., None] - errors) / spreads).sigmoid())
        return -(((weights * masses).sum(dim=-1) + 1e-6).log() * batch['rates'].isfinite()).mean()

    return {'rate': 0.5 * surprise(batch['slacks']),
            'near': surprise(batch['slacks'].clamp(min=NEAR_PER_MINUTE)),
            'state': 2 * functional.cross_entropy(outputs[..., -len(State):].flatten(0, 1),
                                                  batch['states'].flatten(), ignore_index=UNKNOWN)}


_STEPS, _SPREADS = (torch.tensor(each, dtype=torch.float32)
                    for each in (sequence_model.STEPS, sequence_model.SPREADS))
