"""The kinds of plot that the studies share. Each draws on a matplotlib `Axes` or `Figure`."""
from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.evaluation.scores import Rates
from edr_ros.support.optional import require
from edr_ros.support.text import printable

SIZE_INCHES = (11.0, 6.0)
DOTS_PER_INCH = 110
RATE_LABEL = 'breaths a minute'
MAE_LABEL = f'MAE, {RATE_LABEL}'
PANEL_INCHES = 2.6
GRID_COLUMNS = 6


def new_figure() -> Any:
    """A matplotlib `Figure`, which draws to a file without a display."""
    figure_class = require('matplotlib.figure', 'matplotlib', 'drawing plots').Figure
    return figure_class(figsize=SIZE_INCHES, dpi=DOTS_PER_INCH, constrained_layout=True)


def literal(text: str) -> str:
    """A user's text, escaped so that matplotlib does not read it as a formula."""
    return printable(text).replace('$', r'\$')


def agreement(methods: Mapping[str, Rates], figure: Any) -> None:
    """For each method, its correlation diagram above its Bland-Altman plot."""
    figure.set_size_inches(max(1.4 * PANEL_INCHES * len(methods), 6), 7)
    panels = figure.subplots(2, len(methods), squeeze=False).T
    for (name, rates), (upper, lower) in zip(methods.items(), panels, strict=True):
        upper.plot(rates.reference, rates.estimate, '.', alpha=0.3, markersize=4)
        centre = np.median(rates.reference) if len(rates.reference) else 0
        upper.axline((centre, centre), slope=1, color='grey', linewidth=0.8)
        upper.set(title=f'{name}\nr = {rates.pearson:.2f}', xlabel=f'reference, {RATE_LABEL}',
                  ylabel='estimate')
        _bland_altman(lower, rates)


def bland_altman_grid(methods: Mapping[str, Rates], figure: Any) -> None:
    """A small Bland-Altman plot of each method, all on one scale."""
    columns = min(GRID_COLUMNS, len(methods))
    rows = math.ceil(len(methods) / columns)
    figure.set_size_inches(PANEL_INCHES * columns + 1, PANEL_INCHES * rows + 0.5)
    panels = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).ravel()
    for axes, (name, rates) in zip(panels, methods.items(), strict=False):
        _bland_altman(axes, rates)
        axes.set_title(name)
        axes.label_outer()
    for axes in panels[len(methods):]:
        axes.set_visible(False)


def bars(labels: Sequence[str], series: Mapping[str, Sequence[float]], unit: str,
         figure: Any) -> None:
    """A group of bars at each label."""
    axes = figure.subplots()
    width = 0.8 / len(series)
    for index, (name, values) in enumerate(series.items()):
        axes.bar(np.arange(len(labels)) + (index - (len(series) - 1) / 2) * width, values, width,
                 label=name)
    _finish(axes, labels, unit)
    axes.legend()


def lines(axes: Any, labels: Sequence[str], series: Mapping[str, Sequence[float]],
          unit: str) -> None:
    """A line through the labels for each series."""
    for name, values in series.items():
        axes.plot(values, 'o-', markersize=4, label=name)
    _finish(axes, labels, unit)
    axes.legend(fontsize='small')


def signal(axes: Any, values: FloatArray, sample_rate_hz: float, label: str) -> None:
    """A signal against time."""
    axes.plot(np.arange(len(values)) / sample_rate_hz, values, linewidth=0.8)
    axes.set(xlabel='seconds', ylabel=label)


def spectrum(axes: Any, frequencies_hz: FloatArray, power: FloatArray, reference: float) -> None:
    """Power against breathing rate, with the reference rate marked."""
    shown = frequencies_hz <= 1
    axes.plot(60 * frequencies_hz[shown], power[shown])
    axes.axvline(reference, color='black', linestyle='--', linewidth=0.8, label='reference')
    axes.set(xlabel=RATE_LABEL, ylabel='power')
    axes.legend()


def _bland_altman(axes: Any, rates: Rates) -> None:
    axes.plot((rates.reference + rates.estimate) / 2, rates.errors, '.', alpha=0.3, markersize=4)
    for level, style in zip(rates.bland_altman, ('-', '--', '--'), strict=True):
        axes.axhline(level, color='black', linestyle=style, linewidth=0.8)
    axes.set(xlabel=f'mean, {RATE_LABEL}', ylabel='estimate - reference')


def _finish(axes: Any, labels: Sequence[str], unit: str) -> None:
    axes.set_xticks(range(len(labels)))
    axes.set_xticklabels([literal(label) for label in labels], rotation=90)
    axes.set_ylabel(unit)
    axes.grid(axis='y', alpha=0.3)
