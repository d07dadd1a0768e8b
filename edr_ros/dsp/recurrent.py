"""Runs a small trained recurrent network one step at a time, with NumPy alone."""
from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special

from edr_ros.dsp.network import Singles, read_weights, write_weights
from edr_ros.dsp.samples import FloatArray

LEAST_UPDATE = 0.03  # of each memory in each step, so that nothing is remembered for ever


@dataclass(frozen=True, eq=False)
class RecurrentNetwork:
    """An input layer, then pairs of a gated memory and a layer that reads it, then the outputs.

    The memories are minimal gated recurrent units: the gates see the step's input, and not the
    memory. So a stream of any length leaves them in a state like those that the fit saw.
    """

    layers: tuple[tuple[Singles, Singles], ...]  # weights and biases

    def first_state(self) -> Singles:
        """Empty memories, one to a row."""
        gates = self.layers[1:-1:2]
        return np.zeros((len(gates), len(gates[0][1]) // 2), np.float32)

    def step(self, features: Singles, state: Singles) -> tuple[FloatArray, Singles]:
        """The outputs and the next state."""
        values, state = np.maximum(self._layer(0, features), 0), state.copy()
        for index, memory in enumerate(state):
            gates, news = self._layer(2 * index + 1, values).reshape(2, -1)
            updates = LEAST_UPDATE + (1 - LEAST_UPDATE) * special.expit(gates)
            memory += updates * (np.tanh(news) - memory)
            values = values + np.maximum(
                self._layer(2 * index + 2, np.concatenate([values, memory])), 0)
        return self._layer(-1, values).astype(np.float64), state

    def save(self, path: Path, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        """Write the layers, with the names of the inputs and outputs that they were fitted for."""
        arrays = {f'{kind}_{index}': array for index, layer in enumerate(self.layers)
                  for kind, array in zip(('weights', 'biases'), layer, strict=True)}
        write_weights(path, arrays, inputs, outputs)

    def _layer(self, index: int, values: Singles) -> Singles:
        weights, biases = self.layers[index]
        return values @ weights + biases


@functools.cache
def load_recurrent(path: Path, inputs: tuple[str, ...],
                   outputs: tuple[str, ...]) -> RecurrentNetwork:
    """The network that `RecurrentNetwork.save` wrote for these names. Each file is read once."""
    arrays = read_weights(path, inputs, outputs)
    return RecurrentNetwork(tuple((arrays[f'weights_{index}'], arrays[f'biases_{index}'])
                                  for index in range(len(arrays) // 2)))
