"""Fits a convolutional network with PyTorch, and keeps only its arrays."""
from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from torch import nn

from edr_ros.dsp.convnet import ConvNet, Convolution

Shape = tuple[int, int, int, int]  # a layer's outputs, taps, stride and dilation
Batch = dict[str, torch.Tensor]
REPORTS = 10


class Trainee(nn.Module):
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
        """By example, frame and output, from inputs by example, sample and input."""
        values = values[:, None].permute(0, 3, 1, 2)
        for layer, norm in zip(self.layers, self.norms, strict=True):
            outputs = torch.relu_(norm(layer(values)))
            values = values + outputs if _is_residual(layer) else outputs
        return self.last(values)[:, :, 0].transpose(1, 2)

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


def fit(model: nn.Module, batches: Iterator[dict[str, np.ndarray]],
        losses_of: Callable[[nn.Module, Batch], dict[str, torch.Tensor]], steps: int,
        largest_step: float = 6e-3) -> None:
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


def _is_residual(layer: nn.Conv2d) -> bool:
    return layer.in_channels == layer.out_channels and layer.stride[1] == 1


def _by_tap(weights: torch.Tensor) -> np.ndarray:
    return np.ascontiguousarray(weights[:, :, 0].permute(2, 1, 0).numpy())
