"""The PyTorch form of `edr_ros.dsp.convnet`, for fitting."""
from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn

from edr_ros.dsp.convnet import ConvNet, Convolution

Shape = tuple[int, int, int, int]  # a layer's outputs, taps, stride and dilation


class TrainableConvNet(nn.Module):
    """`ConvNet` with batch normalisation, which folds into the weights afterwards.

    A layer that keeps the shape of its input is residual.
    """

    def __init__(self, inputs: int, shapes: Sequence[Shape], outputs: int) -> None:
        super().__init__()
        self.layers, self.norms = nn.ModuleList(), nn.ModuleList()
        for size, taps, stride, dilation in shapes:
            # Two-dimensional layers are the quicker on a CPU.
            self.layers.append(nn.Conv2d(inputs, size, (1, taps), (1, stride),
                                         (0, dilation * (taps // 2)), (1, dilation), bias=False))
            self.norms.append(nn.BatchNorm2d(size))
            inputs = size
        self.last = nn.Conv2d(inputs, outputs, 1)
        self.to(memory_format=torch.channels_last)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        """Map inputs of shape (example, sample, input) to logits of (example, frame, output)."""
        values = values[:, None].permute(0, 3, 1, 2)
        for layer, norm in zip(self.layers, self.norms, strict=True):
            outputs = torch.relu_(norm(layer(values)))
            values = values + outputs if _is_residual(layer) else outputs
        return self.last(values)[:, :, 0].transpose(1, 2)

    @torch.no_grad()
    def start_from(self, earlier: ConvNet, values: torch.Tensor) -> None:
        """Take the weights of an earlier fit, which may lack the last inputs and outputs.

        `values` are typical inputs. Each normalisation is set to undo itself on them.
        """
        values = values[:, None].permute(0, 3, 1, 2)
        for layer, norm, old in zip(self.layers, self.norms, earlier.layers[:-1], strict=True):
            layer.weight.zero_()
            layer.weight[:, :old.weights.shape[1], 0] = torch.from_numpy(old.weights.T)
            sums = layer(values)
            norm.weight[:] = torch.sqrt(sums.var(dim=(0, 2, 3)) + norm.eps)
            norm.bias[:] = sums.mean(dim=(0, 2, 3)) + torch.from_numpy(old.biases)
            outputs = torch.relu_(norm(sums))
            values = values + outputs if _is_residual(layer) else outputs
        last = earlier.layers[-1]
        self.last.weight.zero_()
        self.last.weight[:len(last.biases), :, 0] = torch.from_numpy(last.weights.T)
        self.last.bias[:len(last.biases)] = torch.from_numpy(last.biases)

    @torch.no_grad()
    def frozen(self) -> ConvNet:
        """The same network for NumPy."""
        layers = []
        for layer, norm in zip(self.layers, self.norms, strict=True):
            scales = norm.weight / torch.sqrt(norm.running_var + norm.eps)
            layers.append(Convolution(
                _by_tap(layer.weight * scales[:, None, None, None]),
                (norm.bias - scales * norm.running_mean).numpy(), layer.stride[1],
                layer.dilation[1], _is_residual(layer)))
        return ConvNet((*layers, Convolution(_by_tap(self.last.weight),
                                             self.last.bias.numpy().copy())))


def _is_residual(layer: nn.Conv2d) -> bool:
    return layer.in_channels == layer.out_channels and layer.stride[1] == 1


def _by_tap(weights: torch.Tensor) -> np.ndarray:
    return np.ascontiguousarray(weights[:, :, 0].permute(2, 1, 0).numpy())
