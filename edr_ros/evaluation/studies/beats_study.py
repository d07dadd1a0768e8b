"""Compare the R-peak detectors on labelled beats."""
from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from edr_ros.beats import detect_beats
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.errors import InputError
from edr_ros.evaluation import plots
from edr_ros.evaluation.labelled_record import Record
from edr_ros.evaluation.scores import BEAT_TOLERANCE_S, BeatCounts
from edr_ros.evaluation.study import Outcome, Study, StudyReport, mean_figure
from edr_ros.evaluation.tables import ResultTable

BEAT_COLUMNS = ('Se %', '+P %', 'DER %')
MATCHING_NOTE = ('Beats match within 150 ms. Stretches that the labellers marked as artefact or '
                 'flutter are left out.')


def score_beats(record: Record, peaks: IntArray, *, with_artefacts: bool = False) -> BeatCounts:
    """Match the peaks with the record's labels, between its first label and its last."""
    if record.beats_s is None or not len(record.beats_s):
        raise InputError('this study needs labelled beats, and there are none')

    def scored(times_s: FloatArray) -> FloatArray:
        for first_s, last_s in () if with_artefacts else record.beat_artefacts:
            times_s = times_s[(times_s < first_s) | (times_s > last_s)]
        return times_s

    detected_s = peaks / record.sample_rate_hz
    outside_s = np.abs(detected_s - np.clip(detected_s, record.beats_s[0], record.beats_s[-1]))
    return BeatCounts.matching(scored(record.beats_s),
                               scored(detected_s[outside_s <= BEAT_TOLERANCE_S]))


def total(outcomes: Sequence[Outcome], key: str) -> BeatCounts:
    """One detector's beats over all the records."""
    return sum((outcome.beats[key] for outcome in outcomes), BeatCounts())


def measure(detectors: Sequence[str], record: Record) -> Outcome:
    """Run each detector over the record."""
    outcome = Outcome(record.name)
    for name in detectors:
        detect_beats([], record.sample_rate_hz, name)  # a warm-up, so that imports are not timed
        started_s = time.process_time()
        peaks = detect_beats(record.ecg, record.sample_rate_hz, name)
        outcome.figures[name] = 1000 * (time.process_time() - started_s) * 60 / record.duration_s
        outcome.beats[name] = score_beats(record, peaks)
    return outcome


def report(outcomes: Sequence[Outcome]) -> StudyReport:
    """A row for each detector."""
    names = list(outcomes[0].beats)
    rows = [(name, total(outcomes, name).labelled, *total(outcomes, name).percents,
             mean_figure(outcomes, name)) for name in names]
    table = ResultTable('detectors', 'R-peak detectors',
                        ('detector', 'beats', *BEAT_COLUMNS, 'CPU ms a minute'), rows)
    errors = {name: [outcome.beats[name].percents[2] for outcome in outcomes] for name in names}
    drawing = partial(plots.bars, [outcome.record for outcome in outcomes], errors, 'DER %')
    return StudyReport([table], {'errors': drawing}, [MATCHING_NOTE])


def study(detectors: Sequence[str]) -> Study:
    """The comparison of these detectors."""
    return Study(partial(measure, detectors), report)
