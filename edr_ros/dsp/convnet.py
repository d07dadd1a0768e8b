"""Runs a small trained convolutional network along time, with NumPy alone."""
from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edr_ros.dsp.network import Singles, read_weights, rectify, write_weights


@dataclass(frozen=True, eq=False)
class Convolution:
    """One layer. Beyond either end, its input counts as zero."""

    weights: Singles  # indexed by tap, input and output
    biases: Singles
    stride: int = 1
    dilation: int = 1
    residual: bool = False  # its output is added to its input

    def __call__(self, values: Singles) -> Singles:
        """A row of outputs for every `stride` rows of inputs."""
        taps, inputs, _ = self.weights.shape
        reach = self.dilation * (taps // 2)
        padded = np.zeros((len(values) + 2 * reach, inputs), np.float32)
        padded[reach:reach + len(values)] = values
        row, item = padded.strides
        count = -(-len(values) // self.stride)
        stacked = np.ndarray((count, taps, inputs), np.float32, padded,
                             strides=(self.stride * row, self.dilation * row, item))
        # SciPy's BLAS could add in place, but its threads would compete with NumPy's for the
        # cores.
        outputs = stacked.reshape(count, -1) @ self.weights.reshape(taps * inputs, -1)
        outputs += self.biases
        return outputs


@dataclass(frozen=True, eq=False)
class ConvNet:
    """Layers with a rectifier after each but the last."""

    layers: tuple[Convolution, ...]

    def logits(self, values: Singles) -> Singles:
        """A row of outputs for each frame, from a row of inputs for each sample."""
        for layer in self.layers[:-1]:
            outputs = rectify(layer(values))
            if layer.residual:
                outputs += values
            values = outputs
        return self.layers[-1](values)

    def save(self, path: Path, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        """Write the layers, with the names of the inputs and outputs that they were fitted for."""
        arrays = {'shapes': np.array([(each.stride, each.dilation, each.residual)
                                      for each in self.layers])}
        for index, layer in enumerate(self.layers):
            arrays |= {f'weights_{index}': layer.weights, f'biases_{index}': layer.biases}
        write_weights(path, arrays, inputs, outputs)


@functools.cache
def load_convnet(path: Path, inputs: tuple[str, ...], outputs: tuple[str, ...]) -> ConvNet:
    """The network that `ConvNet.save` wrote for these names. Each file is read once."""
    arrays = read_weights(path, inputs, outputs)
    return ConvNet(tuple(
        Convolution(arrays[f'weights_{index}'], arrays[f'biases_{index}'], stride, dilation,
                    bool(residual))
        for index, (stride, dilation, residual) in enumerate(arrays['shapes'].tolist())))
