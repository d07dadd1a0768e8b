"""The ICA paper's breathing rates (its Table 3; CapnoBase).

The time-domain error depends on a peak detector that the paper does not describe.
"""
from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from edr_ros.beats.emd import detect_whole_record
from edr_ros.dsp.bands import butterworth
from edr_ros.errors import InputError
from edr_ros.evaluation import plots, published
from edr_ros.evaluation.labelled_record import Record, Span, cut, windows
from edr_ros.evaluation.references import with_breaths
from edr_ros.evaluation.scores import Rates, mean
from edr_ros.evaluation.study import Outcome, Study, StudyReport, pooled
from edr_ros.evaluation.tables import Cell, ResultTable, VersusPaper
from edr_ros.monitor.breathing.papers import ica
from edr_ros.monitor.breathing.papers.live import WIDE_BAND
from edr_ros.monitor.breathing.papers.qrs import MIN_BEATS
from edr_ros.monitor.breathing.papers.rates import power_spectrum, spectral_rate

PLAIN, POST_PROCESSED, TIME_DOMAIN = VARIANTS = ('no post-processing', 'post-processing',
                                                 'time domain')


def _component(record: Record) -> ica.Component:
    peaks = detect_whole_record(record.ecg, record.sample_rate_hz)
    component = ica.breathing_component(record.channel('ecg'), record.sample_rate_hz, peaks)
    if component is None:
        raise InputError('the ECG has too few distinct beats for ICA')
    return component


def _within(component: ica.Component, span: Span) -> ica.Component:
    inside = (component.times_s >= span[0]) & (component.times_s < span[1])
    return ica.Component(component.times_s[inside], component.values[inside])


def _plain_rate(minute: ica.Component) -> float:
    """The Fourier peak with the beats taken as evenly spaced over the minute."""
    if len(minute.values) < MIN_BEATS:
        return math.nan
    return spectral_rate(minute.values, len(minute.values) / ica.WINDOW_S, WIDE_BAND)


def measure(record: Record) -> Outcome:
    """Unmix the whole record, and rate each minute in the paper's three ways."""
    record = with_breaths(record)
    component = _component(record)
    filtered = ica.Component(component.times_s, butterworth(
        component.values, component.beat_rate_hz, ica.PUBLISHED_BAND))
    waveform = ica.post_processed(component, record.duration_s)
    spans = windows(record.duration_s, ica.WINDOW_S)
    estimates = {
        PLAIN: [_plain_rate(_within(filtered, span)) for span in spans],
        POST_PROCESSED: [spectral_rate(cut(waveform, ica.WAVEFORM_RATE_HZ, span),
                                       ica.WAVEFORM_RATE_HZ, WIDE_BAND) for span in spans],
        TIME_DOMAIN: [ica.time_domain_rate(_within(component, span)) for span in spans],
    }
    references = [record.reference_rate(span) for span in spans]
    return Outcome(record.name, {variant: Rates.over(spans, references, estimates[variant])
                                 for variant in VARIANTS})


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """The MAE of each record, and their mean."""
    records = [outcome.record for outcome in outcomes]
    ours = np.array([[outcome.rates[variant].mae for variant in VARIANTS] for outcome in outcomes])
    paper = np.array([published.ICA_BY_RECORD.get(record, (math.nan,) * 3) for record in records])
    rows: list[Sequence[Cell]] = [(record, *map(VersusPaper, ours[index], paper[index]))
                                  for index, record in enumerate(records)]
    rows.append(('mean', *map(VersusPaper, map(mean, ours.T), published.ICA)))
    column = VARIANTS.index(POST_PROCESSED)
    errors = {'ours': list(ours[:, column]), 'paper': list(paper[:, column])}
    return StudyReport(
        [ResultTable('mae', 'MAE of each minute, in breaths a minute',
                     ('record', *VARIANTS), rows, 3)],
        {'errors': partial(plots.bars, records, errors, plots.MAE_LABEL),
         'agreement': partial(plots.agreement, {name: pooled(outcomes, name)
                                                for name in VARIANTS})},
        ["In brackets: the paper's figures, on 25 CapnoBase records."])


def illustrate(record: Record, figure: Any) -> None:
    """The first minute's breathing waveform and its spectrum."""
    span = (0.0, ica.WINDOW_S)
    waveform = cut(ica.post_processed(_component(record), record.duration_s),
                   ica.WAVEFORM_RATE_HZ, span)
    upper, lower = figure.subplots(2)
    plots.signal(upper, waveform, ica.WAVEFORM_RATE_HZ, 'independent component')
    plots.spectrum(lower, *power_spectrum(waveform, ica.WAVEFORM_RATE_HZ),
                   with_breaths(record).reference_rate(span))


STUDY = Study(measure, report, illustrate)
