"""Runs a small trained perceptron whose weights are plain arrays."""
from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from edr_ros.dsp.samples import FloatArray

Singles = npt.NDArray[np.float32]  # single precision, which is twice as quick


def rectify(values: Singles) -> Singles:
    """ReLU, in place. NumPy is five times as quick with an array of zeros as with a scalar."""
    np.maximum(values, np.zeros(values.shape, np.float32), out=values)
    return values


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of weights and biases, with a rectifier between each two."""

    layers: tuple[tuple[Singles, Singles], ...]

    def logits(self, features: npt.NDArray[np.floating]) -> FloatArray:
        """A row of outputs for each row of features."""
        values = features.astype(np.float32, copy=False)
        for weights, biases in self.layers[:-1]:
            values = values @ weights
            values += biases
            rectify(values)
        weights, biases = self.layers[-1]
        return (values @ weights + biases).astype(np.float64)

    def probabilities(self, features: npt.NDArray[np.floating]) -> list[float]:
        """The probability of each class (the softmax of the logits), for one row of features."""
        logits = self.logits(features)
        odds = np.exp(logits - logits.max())
        return list((odds / odds.sum()).tolist())

    def save(self, path: Path, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        """Write the layers, with the names of the inputs and outputs that they were fitted for."""
        arrays = {f'{kind}_{index}': array for index, layer in enumerate(self.layers)
                  for kind, array in zip(('weights', 'biases'), layer, strict=True)}
        write_weights(path, arrays, inputs, outputs)


@functools.cache
def load_network(path: Path, inputs: tuple[str, ...], outputs: tuple[str, ...]) -> Network:
    """The network that `Network.save` wrote for these names. Each file is read once."""
    arrays = read_weights(path, inputs, outputs)
    return Network(tuple((arrays[f'weights_{index}'], arrays[f'biases_{index}'])
                         for index in range(len(arrays) // 2)))


def write_weights(path: Path, arrays: Mapping[str, np.ndarray], inputs: Sequence[str],
                  outputs: Sequence[str]) -> None:
    """Write a network's arrays, with the names of its inputs and outputs."""
    contents: dict[str, Any] = {**arrays, 'inputs': np.array(inputs), 'outputs': np.array(outputs)}
    np.savez(path, **contents)


def read_weights(path: Path, inputs: Sequence[str],
                 outputs: Sequence[str]) -> dict[str, np.ndarray]:
    """The arrays that `write_weights` wrote. Nothing is unpickled.

    Raises ValueError if the stored names of the inputs or outputs differ from these.
    """
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    for kind, names in (('inputs', inputs), ('outputs', outputs)):
        stored = arrays.pop(kind, np.empty(0)).tolist()
        for place, (old, new) in enumerate(itertools.zip_longest(stored, names)):
            if old != new:
                raise ValueError(f'{path} was fitted with other {kind}: number {place} is {old!r} '
                                 f'there and {new!r} in the code. Fit it again.')
    return arrays
