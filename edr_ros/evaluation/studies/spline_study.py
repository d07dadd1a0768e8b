"""The spline paper's three methods and its final algorithm (its Table 2; Fantasia).

Correlations are low on subjects who all breathe at much the same rate, and `spline_hrv` suffers
from their age.
"""
from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from functools import partial

from edr_ros.beats import detect_beats
from edr_ros.dsp.bands import resampled
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.evaluation import plots, published
from edr_ros.evaluation.labelled_record import Record, Span, cut, windows
from edr_ros.evaluation.scores import Rates
from edr_ros.evaluation.study import Outcome, Study, StudyReport, mean_figure, pooled
from edr_ros.evaluation.tables import Cell, ResultTable, VersusPaper
from edr_ros.monitor.breathing.papers import spline

FIRST_S = 3600.0
FINAL, INDEPENDENT = 'spline', 'spline, independent reference'
CPU_S = 'CPU s an estimate'


def _derived(ecg: FloatArray, sample_rate_hz: float, peaks: IntArray, source: str,
             span: Span) -> FloatArray:
    """The waveform from this window's ECG alone."""
    return spline.spline_waveform(cut(ecg, sample_rate_hz, span), sample_rate_hz,
                                  peaks - round(span[0] * sample_rate_hz), source)


def _final_rates(derived: Callable[[Span], FloatArray],
                 spans: Sequence[Span]) -> list[float]:
    """The final algorithm, each window's band following from the rate before it."""
    rates = [math.nan]
    for span in spans:
        rates.append(spline.measure(derived(span), spline.adaptive_band(rates[-1]),
                                    hop=spline.FINAL_HOP).breaths_per_minute)
    return rates[1:]


def measure(record: Record) -> Outcome:
    """Rate the first hour's derived and measured respiration in the same way."""
    rate_hz = record.sample_rate_hz
    respiration = resampled(record.channel('respiration', FIRST_S), rate_hz,
                            spline.WAVEFORM_RATE_HZ)
    measured = partial(cut, respiration, spline.WAVEFORM_RATE_HZ)
    ecg = record.channel('ecg', FIRST_S)
    outcome = Outcome(record.name)

    started_s = time.process_time()
    derived = partial(_derived, ecg, rate_hz, detect_beats(ecg, rate_hz))
    steps = windows(len(ecg) / rate_hz, spline.FINAL_WINDOW_S, spline.FINAL_STEP_S)
    final = _final_rates(partial(derived, 'bw'), steps)
    outcome.figures[CPU_S] = (time.process_time() - started_s) / len(steps)

    minutes = windows(len(ecg) / rate_hz, spline.WINDOW_S)
    references = [spline.measure(measured(span)).breaths_per_minute for span in minutes]
    for source in spline.SOURCES:
        estimates = [spline.measure(derived(source, span)).breaths_per_minute for span in minutes]
        outcome.rates[f'spline_{source}'] = Rates.over(minutes, references, estimates)

    steering = {FINAL: [math.nan, *final], INDEPENDENT: [math.nan] * len(steps)}
    for key, previous_rates in steering.items():
        references = [spline.measure(measured(span), spline.adaptive_band(previous),
                                     hop=spline.FINAL_HOP).breaths_per_minute
                      for span, previous in zip(steps, previous_rates, strict=False)]
        outcome.rates[key] = Rates.over(steps, references, final)
    return outcome


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """The correlations and the RMSE of each method."""
    rates = {key: pooled(outcomes, key) for key in outcomes[0].rates}
    rows: list[Sequence[Cell]] = []
    for key, each in rates.items():
        ours = (each.pearson, each.spearman, each.rmse)
        paper = published.SPLINE.get(key, (math.nan,) * len(ours))
        rows.append([key, len(each.end_s), *map(VersusPaper, ours, paper)])
    speed = [(FINAL, VersusPaper(mean_figure(outcomes, CPU_S), published.SPLINE_ESTIMATE_S))]
    return StudyReport(
        [ResultTable('agreement', 'Derived against measured respiration',
                     ('method', 'windows', 'Pearson', 'Spearman', 'RMSE'), rows, 3),
         ResultTable('speed', 'Speed', ('method', CPU_S), speed, 4)],
        {'agreement': partial(plots.agreement, rates)},
        ["In brackets: the paper's figures, on all 40 Fantasia records.",
         'The paper gives the reference the same band as the derived signal. We take that to hold '
         'for the final algorithm, whose band follows the estimate. The independent reference '
         'keeps to 0.1-1 Hz.'])


STUDY = Study(measure, report)
