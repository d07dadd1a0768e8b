"""The ICA paper's R-peak detector (its Tables 1 and 2; CapnoBase).

The paper does not say whether it scored the stretches that the rater marked as artefact, so both
are given. Nearly all errors are in record 0147, which has much motion.
"""
from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from edr_ros.beats import detect_beats, emd
from edr_ros.evaluation import plots, published
from edr_ros.evaluation.labelled_record import Record
from edr_ros.evaluation.studies.beats_study import BEAT_COLUMNS, MATCHING_NOTE, score_beats, total
from edr_ros.evaluation.study import Outcome, Study, StudyReport
from edr_ros.evaluation.tables import Cell, ResultTable, VersusPaper

WHOLE, ONLINE, WITH_ARTEFACTS = 'whole record', 'online', 'whole record, artefacts too'
ILLUSTRATED_S = 8.0
UNPUBLISHED = (math.nan,) * 3


def measure(record: Record) -> Outcome:
    """Run both forms of the detector."""
    whole = emd.detect_whole_record(record.ecg, record.sample_rate_hz)
    return Outcome(record.name, beats={
        WHOLE: score_beats(record, whole),
        WITH_ARTEFACTS: score_beats(record, whole, with_artefacts=True),
        ONLINE: score_beats(record, detect_beats(record.ecg, record.sample_rate_hz, 'emd')),
    })


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """Each record, then all together."""
    records = [outcome.record for outcome in outcomes]
    paper = [published.EMD_BY_RECORD.get(record, UNPUBLISHED) for record in records]
    ours = [outcome.beats[WHOLE] for outcome in outcomes]
    by_record: list[Sequence[Cell]] = [
        (record, counts.labelled, *map(VersusPaper, counts.percents, figures))
        for record, counts, figures in zip(records, ours, paper, strict=True)]
    totals: list[Sequence[Cell]] = [
        (form, total(outcomes, form).labelled,
         *map(VersusPaper, total(outcomes, form).percents,
              UNPUBLISHED if form == ONLINE else published.EMD))
        for form in (WHOLE, WITH_ARTEFACTS, ONLINE)]
    errors = {'ours': [counts.percents[2] for counts in ours],
              'paper': [figures[2] for figures in paper]}
    return StudyReport(
        [ResultTable('records', 'The emd detector on each whole record',
                     ('record', 'beats', *BEAT_COLUMNS), by_record),
         ResultTable('totals', 'All records', ('form', 'beats', *BEAT_COLUMNS), totals)],
        {'errors': partial(plots.bars, records, errors, 'DER %')},
        ["In brackets: the paper's figures, on 25 CapnoBase records.", MATCHING_NOTE])


def illustrate(record: Record, figure: Any) -> None:
    """The ECG, its reconstruction, and the peaks found in it."""
    rate_hz = record.sample_rate_hz
    ecg = record.channel('ecg', ILLUSTRATED_S)
    rebuilt = emd.reconstruct(ecg, rate_hz)
    peaks = emd.detect_whole_record(ecg, rate_hz)
    steps = {'ECG': ecg, 'first three modes': rebuilt, 'rectified': abs(rebuilt)}
    for axes, (label, values) in zip(figure.subplots(3, sharex=True), steps.items(), strict=True):
        plots.signal(axes, values, rate_hz, label)
        axes.plot(peaks / rate_hz, values[peaks], 'r*')
        axes.label_outer()


STUDY = Study(measure, report, illustrate)
