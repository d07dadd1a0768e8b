"""Compare the breathing methods as they run live, under one protocol."""
from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

from edr_ros.evaluation import plots
from edr_ros.evaluation.labelled_record import Record
from edr_ros.evaluation.references import with_breaths
from edr_ros.evaluation.scores import Rates
from edr_ros.evaluation.study import Outcome, Study, StudyReport, mean_figure, pooled
from edr_ros.evaluation.tables import ResultTable
from edr_ros.monitor import Monitor

REFERENCE_S = 30.0


def measure(methods: Sequence[str], record: Record) -> Outcome:
    """Play the record through a `Monitor` of each method."""
    record = with_breaths(record)
    outcome = Outcome(record.name)
    references: dict[float, float] = {}
    for method in methods:
        monitor = Monitor(record.sample_rate_hz, method)
        started_s = time.process_time()
        readings = monitor.push(record.ecg, record.ppg)
        outcome.figures[method] = 1000 * (time.process_time() - started_s) / len(readings)
        references = references or {
            reading.time_s: record.certain_rate((reading.time_s - REFERENCE_S, reading.time_s))
            for reading in readings}
        outcome.rates[method] = Rates.of(
            (reading.time_s, references[reading.time_s], reading.breaths_per_minute)
            for reading in readings)
    return outcome


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """How close each method comes, and what that means for triage."""
    rates = {method: pooled(outcomes, method) for method in outcomes[0].rates}
    accuracy = [(method, each.coverage_percent, each.mae, each.rmse, each.pearson,
                 *each.bland_altman, mean_figure(outcomes, method))
                for method, each in rates.items()]
    triage = [(method, each.right_percent, each.wrong_percent, *each.fast_percents)
              for method, each in rates.items()]
    shares = {'right': [each.right_percent for each in rates.values()],
              'wrong': [each.wrong_percent for each in rates.values()]}
    window_count = len(next(iter(rates.values())).end_s)
    return StudyReport(
        [ResultTable('accuracy', 'Accuracy of the rates given, in breaths a minute',
                     ('method', 'coverage %', 'MAE', 'RMSE', 'Pearson', 'bias', 'lower limit',
                      'upper limit', 'CPU ms'), accuracy),
         ResultTable('triage', f'Shares of the {window_count} windows, %',
                     ('method', 'right', 'wrong', 'fast caught', 'fast missed', 'false fast'),
                     triage, decimals=1)],
        {'shares': partial(plots.bars, list(rates), shares, '% of windows'),
         'bland-altman': partial(plots.bland_altman_grid, rates)},
        ['Each reading, one every 5 s, is compared with the breaths of the last 30 s. Right is an '
         'error under 3 a minute. CPU is for one reading, with beat detection.',
         'Of the windows truly at 32 or more, caught were given above 30 and missed 30 or less. '
         'False fast were truly at 28 or less, and given above 30.'])


def study(methods: Sequence[str]) -> Study:
    """The comparison of these methods."""
    return Study(partial(measure, methods), report)
