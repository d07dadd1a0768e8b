"""The ten-features paper's sweeps of sample rate, noise and window length (Fantasia).

Waveforms are correlated within 4 to 60 breaths a minute; the paper names no band for that. The
likely causes of the differences from its figures:

- `fm_rr` is worse on old subjects, whose breathing changes the heart rate less.
- The slopes are better. The paper does not say how it measures them.
- Noise does less harm. We set it against the ECG's variance. The paper does not define its ratio,
  and one that counted Fantasia's large offset as signal would add far more noise.
- Fewer 8 s windows fail. We count only those in which the reference has a rate.
"""
from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from edr_ros.beats import detect_beats
from edr_ros.dsp.bands import resampled
from edr_ros.dsp.samples import FloatArray
from edr_ros.evaluation import plots, published
from edr_ros.evaluation.labelled_record import Record, Span, cut, windows
from edr_ros.evaluation.scores import Rates, mean, waveform_correlation
from edr_ros.evaluation.study import Outcome, Study, StudyReport, mean_figure, pooled
from edr_ros.evaluation.tables import Cell, ResultTable, VersusPaper
from edr_ros.monitor.breathing.papers import ten_features
from edr_ros.monitor.breathing.papers.features import FEATURES, low_passed
from edr_ros.monitor.breathing.papers.live import WIDE_BAND
from edr_ros.monitor.breathing.papers.qrs import delineate
from edr_ros.monitor.breathing.papers.ten_features import (
    RATE_ESTIMATORS,
    WAVEFORM_RATE_HZ,
    band_passed,
)

FIRST_S = 600.0
RAW = 'raw'  # the record's own sample rate, no added noise, and 32 s windows
SAMPLE_RATES_HZ = {f'{rate_hz} Hz': rate_hz for rate_hz in (200, 150, 100, 50)}
NOISE_DB = {f'{ratio_db} dB': ratio_db for ratio_db in (30, 25, 20, 15)}
LENGTHS_S = {'64 s': 64.0, RAW: ten_features.WINDOW_S, '16 s': 16.0, '8 s': 8.0}
SWEEPS = {'sample rate': (RAW, *SAMPLE_RATES_HZ), 'noise': (RAW, *NOISE_DB),
          'window length': tuple(LENGTHS_S)}
NOISE_SEED = 0
CORRELATION = 'correlation'
TITLES = {CORRELATION: 'Waveform correlation',
          'mason': 'MAE by counting breaths (modified Mason)',
          'ar': 'MAE by the autoregressive model'}


def _key(quantity: str, feature: str, condition: str) -> str:
    return f'{feature} {quantity} {condition}'


def _degraded(ecg: FloatArray, sample_rate_hz: float) -> Iterator[tuple[str, FloatArray, float]]:
    """Each condition, with its ECG and sample rate."""
    yield RAW, ecg, sample_rate_hz
    for condition, rate_hz in SAMPLE_RATES_HZ.items():
        if rate_hz < sample_rate_hz:
            yield condition, resampled(ecg, sample_rate_hz, rate_hz), rate_hz
    noise = np.std(ecg) * np.random.default_rng(NOISE_SEED).standard_normal(len(ecg))
    for condition, ratio_db in NOISE_DB.items():
        yield condition, ecg + noise * 10 ** (-ratio_db / 20), sample_rate_hz


def _waveforms(ecg: FloatArray, sample_rate_hz: float) -> dict[str, FloatArray]:
    filtered = low_passed(ecg, sample_rate_hz)
    peaks = detect_beats(filtered, sample_rate_hz, 'pan_tompkins')
    beats = delineate(filtered, sample_rate_hz, peaks)
    return {feature: ten_features.feature_waveform(beats, feature) for feature in FEATURES}


def _rates(filtered: FloatArray, estimator: str, spans: Sequence[Span]) -> list[float]:
    return [RATE_ESTIMATORS[estimator](cut(filtered, WAVEFORM_RATE_HZ, span), WAVEFORM_RATE_HZ,
                                       ten_features.PUBLISHED_BAND) for span in spans]


def _correlation(derived: FloatArray, measured: FloatArray, spans: Sequence[Span]) -> float:
    """The mean over the windows, within 4 to 60 breaths a minute."""
    derived, measured = band_passed(derived, WIDE_BAND), band_passed(measured, WIDE_BAND)
    return mean([waveform_correlation(cut(derived, WAVEFORM_RATE_HZ, span),
                                      cut(measured, WAVEFORM_RATE_HZ, span)) for span in spans])


def measure(record: Record) -> Outcome:
    """Compare each feature with the measured respiration over the first ten minutes."""
    measured = resampled(record.channel('respiration', FIRST_S), record.sample_rate_hz,
                         WAVEFORM_RATE_HZ)
    spans = {length: windows(min(FIRST_S, record.duration_s), length_s)
             for length, length_s in LENGTHS_S.items()}
    references = {(estimator, length): _rates(band_passed(measured), estimator, spans[length])
                  for estimator in RATE_ESTIMATORS for length in LENGTHS_S}
    outcome = Outcome(record.name)
    conditions = _degraded(record.channel('ecg', FIRST_S), record.sample_rate_hz)
    for condition, ecg, rate_hz in conditions:
        for feature, waveform in _waveforms(ecg, rate_hz).items():
            outcome.figures[_key(CORRELATION, feature, condition)] = _correlation(
                waveform, measured, spans[RAW])
            filtered = band_passed(waveform)
            for (estimator, length), reference in references.items():
                if RAW in (condition, length):  # the paper varies one thing at a time
                    key = _key(estimator, feature, length if condition == RAW else condition)
                    outcome.rates[key] = Rates.over(spans[length], reference,
                                                    _rates(filtered, estimator, spans[length]))
                    outcome.figures[key] = outcome.rates[key].mae
    return outcome


def _table(quantity: str, row: Callable[[str, str], list[float]]) -> ResultTable:
    paper = published.TEN_FEATURES[quantity]
    rows: list[Sequence[Cell]] = [(condition, *map(VersusPaper, row(quantity, condition), figures))
                                  for condition, figures in paper.items()]
    return ResultTable(quantity, TITLES[quantity], ('condition', *FEATURES), rows)


def _draw_sweeps(quantity: str, row: Callable[[str, str], list[float]], figure: Any) -> None:
    sweeps: Mapping[str, Sequence[str]] = {
        name: conditions for name, conditions in SWEEPS.items()
        if conditions[-1] in published.TEN_FEATURES[quantity]}
    figure.suptitle(TITLES[quantity])
    panels = figure.subplots(1, len(sweeps), sharey=True)
    for axes, (name, conditions) in zip(panels, sweeps.items(), strict=True):
        plots.lines(axes, list(FEATURES), {each: row(quantity, each) for each in conditions},
                    CORRELATION if quantity == CORRELATION else plots.MAE_LABEL)
        axes.set_title(name)


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """The paper's Tables 1, 3, 5 and 7, and its share of failed windows."""
    def row(quantity: str, condition: str) -> list[float]:
        return [mean_figure(outcomes, _key(quantity, feature, condition)) for feature in FEATURES]

    failed = {length: [100 - pooled(outcomes, _key('mason', feature, length)).coverage_percent
                       for feature in FEATURES] for length in LENGTHS_S}
    failures = ResultTable('failed', 'Windows with too few breaths to count, %',
                           ('window', *FEATURES),
                           [(length, *shares) for length, shares in failed.items()], 1)
    return StudyReport(
        [*(_table(quantity, row) for quantity in TITLES), failures],
        {**{quantity: partial(_draw_sweeps, quantity, row) for quantity in TITLES},
         'failed': partial(plots.bars, list(FEATURES), {'8 s': failed['8 s']}, '% failed')},
        ["In brackets: the paper's figures, on all 40 Fantasia records. Of its 8 s windows, 30 to "
         '50 % fail.',
         f"'{RAW}' is the record's own sample rate, no added noise, and 32 s windows."])


def illustrate(record: Record, figure: Any) -> None:
    """One window of the measured respiration above each feature's waveform."""
    rate_hz = record.sample_rate_hz
    respiration = record.channel('respiration', ten_features.WINDOW_S)
    waveforms = {'measured': resampled(respiration, rate_hz, WAVEFORM_RATE_HZ),
                 **_waveforms(record.channel('ecg', ten_features.WINDOW_S), rate_hz)}
    figure.set_size_inches(9, 10)
    for axes, name in zip(figure.subplots(len(waveforms), sharex=True), waveforms, strict=True):
        plots.signal(axes, waveforms[name], WAVEFORM_RATE_HZ, name)
        axes.set_yticks([])
        axes.label_outer()


STUDY = Study(measure, report, illustrate)
