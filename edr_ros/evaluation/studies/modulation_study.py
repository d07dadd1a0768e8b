"""The modulation paper's errors by window length (its Table 2; any set with breaths).

The paper's subjects sat at rest. MARSH's paced rate keeps changing, so a longer window does worse.
On BIDMC about half of the wrong 60 s windows are at twice the rate or under 8 a minute. On
Fantasia most are under 8, where slow changes of the ECG outweigh the breathing.
"""
from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from edr_ros.evaluation import plots, published
from edr_ros.evaluation.labelled_record import Record, cut, windows
from edr_ros.evaluation.references import with_breaths
from edr_ros.evaluation.scores import Rates
from edr_ros.evaluation.study import Outcome, Study, StudyReport, pooled
from edr_ros.evaluation.tables import ResultTable, VersusPaper
from edr_ros.monitor.breathing.papers import modulation

LENGTHS_S = {f'{length_s} s': length_s for length_s in published.MODULATION}
HEADLINES = ('60 s', '120 s')
PIECE_S = 600.0  # a long record is transformed in pieces, to bound the memory


def measure(record: Record) -> Outcome:
    """Rate half-overlapping windows of each length."""
    record = with_breaths(record)
    ecg, rate_hz = record.channel('ecg'), record.sample_rate_hz
    pieces = [cut(ecg, rate_hz, (start_s, start_s + PIECE_S))
              for start_s in np.arange(0, record.duration_s, PIECE_S)]
    rows = np.hstack([modulation.amplitudes(piece, rate_hz) for piece in pieces
                      if len(piece) >= rate_hz])
    outcome = Outcome(record.name)
    for key, length_s in LENGTHS_S.items():
        spans = windows(record.duration_s, length_s, length_s / 2)
        estimates = [modulation.modulation_rate(cut(rows, modulation.AMPLITUDE_RATE_HZ, span))
                     for span in spans]
        outcome.rates[key] = Rates.over(spans, map(record.reference_rate, spans), estimates)
    return outcome


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """The error and the correlation at each length."""
    rates = {key: pooled(outcomes, key) for key in LENGTHS_S}
    paper = {key: published.MODULATION[length_s] for key, length_s in LENGTHS_S.items()}
    rows = [(key, len(each.end_s), VersusPaper(each.error_percent, paper[key][0]),
             VersusPaper(each.pearson, paper[key][1]), each.mae, each.right_percent)
            for key, each in rates.items()]
    errors = {'ours': [each.error_percent for each in rates.values()],
              'paper': [error for error, _ in paper.values()]}
    return StudyReport(
        [ResultTable('lengths', 'Error by window length',
                     ('window', 'windows', 'error %', 'Pearson', 'MAE', 'right %'), rows)],
        {'lengths': lambda figure: plots.lines(figure.subplots(), list(rates), errors, 'error %'),
         'agreement': partial(plots.agreement, {key: rates[key] for key in HEADLINES})},
        ["In brackets: the paper's figures, on private recordings of 7 people at rest."])


def illustrate(record: Record, figure: Any) -> None:
    """The first minute's modulation spectrogram, and its mean over the carriers."""
    rows = modulation.amplitudes(record.channel('ecg', modulation.WINDOW_S), record.sample_rate_hz)
    frequencies_hz, power = modulation.modulation_spectrogram(rows)
    shown = modulation.PUBLISHED_BAND.holds(frequencies_hz)
    upper, lower = figure.subplots(2, sharex=True)
    upper.pcolormesh(60 * frequencies_hz[shown], modulation.CARRIERS_HZ, power[:, shown],
                     shading='nearest')
    upper.set_ylabel('ECG frequency, Hz')
    plots.spectrum(lower, frequencies_hz[shown], np.mean(power[:, shown], axis=0),
                   with_breaths(record).reference_rate((0.0, modulation.WINDOW_S)))


STUDY = Study(measure, report, illustrate)
