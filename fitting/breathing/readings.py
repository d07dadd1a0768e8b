"""What the sequence model sees at each reading of each example, and what was true then."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.network import Network
from edr_ros.monitor.breathing.fusion.analysis import Analyser
from edr_ros.monitor.breathing.fusion.counting import SPAN_S
from edr_ros.monitor.breathing.fusion.posterior import State
from edr_ros.monitor.breathing.fusion.traces import DURATION_S
from fitting.breathing.examples import EXAMPLE_S, SHARES, ExampleSeries
from fitting.training import joined

UNKNOWN = -1  # a state without a label
PAUSED_S, STOPPED_S = 10, 20
STOP_S = 12  # a pause that lasts this long in all is a stop, from its first second
SEEN_FROM_S = 6  # breaths before this are too few to show that there were any
RATE_REACH_S = 2.0  # a second's rate is counted this far to either side
SLOWEST_PER_MINUTE = 4.2  # recorded breaths further apart may have a stop between them
LEAST_SLACK, ROUGH_SLACK, MOST_MARGINAL = 0.3, 1.5, 5


@dataclass(frozen=True)
class Readings:
    """A row for each reading. Those of one example follow each other. NaN is an unknown label."""

    is_first: np.ndarray  # of its example
    folds: np.ndarray
    kinds: np.ndarray  # indices into SHARES
    features: np.ndarray
    traces: np.ndarray
    tracked: np.ndarray  # the tracked rate, its alias and its span
    rates: np.ndarray  # the true mean of the last 30 s
    slacks: np.ndarray  # how far the truth may lie to either side of that
    states: np.ndarray
    by_second: np.ndarray  # the rate, whether no air moves, and whether that is part of a stop


def readings_of(examples: list[ExampleSeries], networks: list[Network]) -> Readings:
    """Each example is analysed with the frames' network that has not seen its fold."""
    return joined([_of_example(each, networks[each.fold]) for each in examples])


def _of_example(example: ExampleSeries, network: Network) -> Readings:
    analyser, breathing = Analyser(network, avoids_steps=False), example.breathing
    analyses = [analyser.update(series, end_s) for end_s, series in example.readings]
    ends_s = [round(end_s) for end_s, _ in example.readings]
    spans_s = [(max(0, end_s - SPAN_S), end_s) for end_s in ends_s]
    marginal = np.array([breathing.marginal(*span_s) for span_s in spans_s])
    rates = np.array([breathing.rate(*span_s) for span_s in spans_s])
    by_second, states = _labels_by_second(example)
    padded = np.concatenate([np.full((DURATION_S, 3), np.nan), by_second])
    count = len(analyses)
    return Readings(
        np.arange(count) == 0, np.full(count, example.fold, np.int8),
        np.full(count, list(SHARES).index(example.kind), np.int8),
        np.array([each.features for each in analyses]),
        np.array([each.traces for each in analyses], np.float16),
        np.array([(each.per_minute, each.alias_per_minute, each.span_s) for each in analyses],
                 np.float32),
        np.where(marginal > MOST_MARGINAL, np.nan, rates).astype(np.float32),
        np.float32(marginal * 30 / SPAN_S + (LEAST_SLACK if example.is_exact else ROUGH_SLACK)),
        states[np.subtract(ends_s, 1)],
        np.array([padded[end_s:end_s + DURATION_S] for end_s in ends_s], np.float16))


def _labels_by_second(example: ExampleSeries) -> tuple[np.ndarray, np.ndarray]:
    """`Readings.by_second` for the whole example, and the state at the end of each second."""
    breathing, seconds = example.breathing, np.arange(2 * EXAMPLE_S)
    paces = 60 * (breathing.count(seconds + 1) - breathing.count(seconds))
    quiet = paces < 1e-6
    known = ((seconds >= breathing.times_s[0]) & (seconds + 1 <= breathing.times_s[-1])
             & (quiet | (paces > SLOWEST_PER_MINUTE) | (len(breathing.doubtful_s) == 0)))
    quiet &= known
    since_s = seconds - np.maximum.accumulate(np.where(quiet, -1, seconds))
    until_s = np.minimum.accumulate(np.where(quiet, len(seconds), seconds)[::-1])[::-1] - seconds
    states = np.select([~known, quiet & (seconds - since_s < SEEN_FROM_S), since_s >= STOPPED_S,
                        since_s >= PAUSED_S],
                       [UNKNOWN, State.ABSENT, State.STOPPED, State.PAUSED], State.BREATHING)
    rates = [breathing.rate(middle_s - RATE_REACH_S, middle_s + RATE_REACH_S)
             if example.is_exact and middle_s < EXAMPLE_S else np.nan
             for middle_s in seconds + 0.5]
    flags = np.where(known, [quiet, since_s + until_s > STOP_S], np.nan)
    return np.column_stack([rates, *flags]), states
