"""The wavelet paper's errors from the ECG, the PPG and both (BIDMC).

Records 05 and 27 breathe below the method's band, and the paper names them as its outliers. Our
reference is the two annotators' breaths; the paper also used the bedside monitor's rate.
"""
from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from edr_ros.evaluation import plots, published
from edr_ros.evaluation.labelled_record import Record, cut, windows
from edr_ros.evaluation.references import with_breaths
from edr_ros.evaluation.scores import Rates
from edr_ros.evaluation.study import Outcome, Study, StudyReport, pooled
from edr_ros.evaluation.tables import ResultTable, VersusPaper
from edr_ros.monitor.breathing.papers import wavelet
from edr_ros.monitor.breathing.papers.rates import power_spectrum

SIGNALS = {'ECG': ('ecg',), 'PPG': ('ppg',), 'both': ('ecg', 'ppg')}


def measure(record: Record) -> Outcome:
    """Rate each minute from each choice of signals that the record has."""
    record = with_breaths(record)
    rate_hz = record.sample_rate_hz
    spans = windows(record.duration_s, wavelet.WINDOW_S)
    references = [record.reference_rate(span) for span in spans]
    outcome = Outcome(record.name)
    for choice, names in SIGNALS.items():
        if record.ppg is None and 'ppg' in names:
            continue
        channels = [record.channel(name) for name in names]
        estimates = [wavelet.measure([cut(values, rate_hz, span) for values in channels],
                                     rate_hz).breaths_per_minute for span in spans]
        outcome.rates[choice] = Rates.over(spans, references, estimates)
    return outcome


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """The MAE of each choice of signals."""
    rates = {choice: pooled(outcomes, choice) for choice in SIGNALS
             if any(choice in outcome.rates for outcome in outcomes)}
    rows = [(choice, len(each.end_s), VersusPaper(each.mae, published.WAVELET[choice]))
            for choice, each in rates.items()]
    errors = {choice: [pooled([outcome], choice).mae for outcome in outcomes] for choice in rates}
    return StudyReport(
        [ResultTable('mae', 'MAE of each minute, in breaths a minute',
                     ('signals', 'minutes', 'MAE'), rows)],
        {'errors': partial(plots.bars, [outcome.record for outcome in outcomes], errors,
                           plots.MAE_LABEL),
         'agreement': partial(plots.agreement, rates)},
        ["In brackets: the paper's figures, on all 53 BIDMC records."])


def illustrate(record: Record, figure: Any) -> None:
    """The first minute's breathing waveform from the ECG, and its spectrum."""
    waveform = wavelet.wavelet_waveform(record.channel('ecg', wavelet.WINDOW_S),
                                        record.sample_rate_hz, wavelet.PUBLISHED_BAND)
    upper, lower = figure.subplots(2)
    plots.signal(upper, waveform, wavelet.WAVEFORM_RATE_HZ, 'ECG, 0.2 to 0.4 Hz')
    plots.spectrum(lower, *power_spectrum(waveform, wavelet.WAVEFORM_RATE_HZ,
                                          wavelet.SPECTRUM_PADDING),
                   with_breaths(record).reference_rate((0.0, wavelet.WINDOW_S)))


STUDY = Study(measure, report, illustrate)
