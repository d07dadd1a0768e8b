"""The networks that turn an analysis into a probability for each rate, and for a stop.

A convolutional network reads the traces, and counts the breaths second by second. Two recurrent
ones weigh that count against the tracked rate and all its evidence, and remember the casualty.
"""
from __future__ import annotations

from pathlib import Path

import numpy as np

from edr_ros.dsp.convnet import load_convnet
from edr_ros.dsp.network import Singles
from edr_ros.dsp.recurrent import load_recurrent
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.fusion import evidence
from edr_ros.monitor.breathing.fusion.analysis import Analysis
from edr_ros.monitor.breathing.fusion.posterior import Posterior, State
from edr_ros.monitor.breathing.fusion.traces import DURATION_S, TRACES

# What the convolutional network gives for each second. The errors are logarithms of spreads.
BY_SECOND = ('rate', 'error of the rate', 'error of the count', 'no air moves', 'in a stop')
RATE_UNIT_PER_MINUTE = 20.0
BLOCK_EDGES_S = np.array([40, 30, 25, 20, 15, 10, 6, 3, 0])  # ages; the seconds are averaged
INPUTS = (*evidence.LAYOUT.names,
          *(f'{name} until {age_s} s ago' for age_s in BLOCK_EDGES_S[1:] for name in BY_SECOND),
          'count', 'count less the tracked rate', 'count from the tracked rate',
          'count from the alias', 'error of the count')

# The rate's distribution is a mixture of logistic ones. Each starts from a guess. The network
# gives its weight, moves it by so many of its steps, and widens it from its spread.
COMPONENTS = {  # step and spread, in breaths a minute
    'tracked rate': (0.3, 0.2), 'near the tracked rate': (2.0, 1.0), 'alias': (1.0, 0.6),
    'double': (2.0, 1.5), 'count': (2.0, 1.2), 'anything': (10.0, 5.0)}
STEPS, SPREADS = np.array(list(COMPONENTS.values())).T
ANY_PER_MINUTE = 25.0
LEAST_SPREAD, WIDEST = 0.05, 4.0  # in breaths a minute, and as a logarithm
OUTPUTS = (*(f'{part} of {name}' for part in ('weight', 'shift', 'spread') for name in COMPONENTS),
           *(state.name.lower() for state in State))
# Their beliefs are averaged. The first heeds fine signs, as of an alias, and is too sure of people
# unlike its examples. The second was fitted on disturbed inputs, and has the opposite faults.
RECURRENT_FILES = ('sharp.npz', 'wary.npz')


class SequenceModel:
    """Follows one casualty from reading to reading."""

    def __init__(self, folder: Path) -> None:
        self._counter = load_convnet(folder / 'breaths.npz', TRACES, BY_SECOND)
        self._networks = [load_recurrent(folder / name, INPUTS, OUTPUTS)
                          for name in RECURRENT_FILES]
        self._states = [each.first_state() for each in self._networks]

    def update(self, analysis: Analysis) -> Posterior:
        """Take in the next reading."""
        features, guesses = inputs_of(
            self._counter.logits(analysis.traces), analysis.features,
            np.array([analysis.per_minute, analysis.alias_per_minute, analysis.span_s]))
        outputs = np.empty((len(self._networks), len(OUTPUTS)))
        for index, network in enumerate(self._networks):
            outputs[index], self._states[index] = network.step(features, self._states[index])
        weights, shifts, spreads = outputs[:, :-len(State)].reshape(len(outputs), 3, -1).swapaxes(
            0, 1)
        return Posterior(_softmax(outputs[:, -len(State):]).sum(axis=0), _softmax(weights).ravel(),
                         (guesses + STEPS * shifts).ravel(),
                         (LEAST_SPREAD + SPREADS * np.exp(np.minimum(spreads, WIDEST))).ravel())


def inputs_of(by_second: Singles, features: Singles,
              tracked: FloatArray) -> tuple[Singles, FloatArray]:
    """The recurrent network's inputs, and each component's guess.

    `tracked` holds the tracked rate, its alias and its span. Leading axes are a batch of readings.
    """
    rate, alias, span_s = tracked.T
    means = (span_shares(span_s)[..., None] * by_second[..., :3]).sum(axis=-2).T
    count = RATE_UNIT_PER_MINUTE * (1 + means[0])
    blocks = (_BLOCKS @ by_second).reshape(*features.shape[:-1], -1)
    summary = np.array([means[0], np.tanh((count - rate) / 5), np.log(np.abs(count - rate) + 0.3),
                        np.log(np.abs(count - alias) + 0.3), means[2]], np.float32).T
    return (np.concatenate([features, blocks, summary], axis=-1),
            np.array([rate, rate, alias, 2 * rate, count, 0 * rate + ANY_PER_MINUTE]).T)


def span_shares(span_s: FloatArray) -> FloatArray:
    """Each second's share in a mean over the newest span."""
    inside = span_s[..., None] > _AGES_S
    return inside / inside.sum(axis=-1, keepdims=True)


def _softmax(logits: FloatArray) -> FloatArray:
    """Probabilities that sum to one in all, with an equal share for each row."""
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / (len(odds) * odds.sum(axis=1, keepdims=True))


_AGES_S = np.arange(DURATION_S - 0.5, 0, -1)
_IN_BLOCK = (BLOCK_EDGES_S[:-1, None] > _AGES_S) & (BLOCK_EDGES_S[1:, None] < _AGES_S)
_BLOCKS = (_IN_BLOCK / _IN_BLOCK.sum(axis=1, keepdims=True)).astype(np.float32)
