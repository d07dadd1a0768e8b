"""The recordings that the rhythm network learns from, sorted by what each can teach."""
from __future__ import annotations

import csv
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import wfdb
from scipy import io, signal

from edr_ros.dsp.bands import Band, butterworth, resampled
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray
from fitting.folds import FOLDS, STRESS_TEST_SUBJECTS, fold_of
from fitting.rhythm import spans
from fitting.rhythm.labelled import (
    ANYTHING,
    BEATING,
    BEATS_KNOWN,
    FIBRILLATING,
    RATE_HZ,
    UNREADABLE,
    VENTRICULAR,
    WAITING,
    Labelled,
    span,
    stretches,
    uniform,
)
from fitting.rhythm.plain_beats import Decomposition, decomposed

ALARM_S = 300.0
NOISE_S = 15.0  # the least length of a piece of noise
BEAT_SYMBOLS = set('NLRBAaJSVrFejnE/fQ?')
VENTRICULAR_SYMBOLS = {'V': 1.0, 'E': 1.0, 'r': 1.0, 'F': np.nan, 'Q': np.nan, '?': np.nan}
# An arrest's start is also drawn by itself: its waves are coarser, and delay matters there.
ONSET_S = 20.0

Moment = tuple[Labelled, float, float]  # a recording, and the span of it that matters


@dataclass
class Material:
    """What the subjects of one fold offer. Each list of lists has one entry for a subject."""

    annotated: list[Labelled] = field(default_factory=list)  # with experts' beats
    ward: list[Labelled] = field(default_factory=list)
    strap: list[Labelled] = field(default_factory=list)
    organised: list[list[Moment]] = field(default_factory=list)  # of hearts that later arrest
    arrests: list[list[Moment]] = field(default_factory=list)
    runs: list[list[Moment]] = field(default_factory=list)
    false_alarms: list[Labelled] = field(default_factory=list)
    slow_alarms: list[Labelled] = field(default_factory=list)
    usual_beats: list[FloatArray] = field(default_factory=list)
    ectopic_beats: list[FloatArray] = field(default_factory=list)
    quiet: list[FloatArray] = field(default_factory=list)  # what lies between clean beats
    motion: list[FloatArray] = field(default_factory=list)
    off_skin: list[FloatArray] = field(default_factory=list)


def gather(data: Path) -> list[Material]:
    """The material of each fold."""
    folds = [Material() for _ in range(FOLDS)]
    for folder, add in (('mitdb', _add_annotated), ('icu', _add_alarm), ('strap', _add_strap),
                        ('bidmc', _add_bidmc)):
        for path in sorted((data / folder).glob('*.hea')):
            if path.stem not in STRESS_TEST_SUBJECTS:
                add(folds[fold_of(path.stem)], path.with_suffix(''))
    with open(data / 'arrest_spans.tsv') as file:
        rows = list(csv.DictReader(file, delimiter='\t'))
    for path in sorted([*data.glob('cudb/*m.mat'), *data.glob('vfdb/*m.mat')]):
        name = path.stem[:-1]
        _add_arrest(folds[fold_of(name)], path, [row for row in rows if row['record'] == name])
    return folds


def strap_motion(data: Path) -> list[list[FloatArray]]:
    """The noise of the athletes' movement alone, for each fold."""
    folds = [Material() for _ in range(FOLDS)]
    for path in sorted(data.glob('strap/*.hea')):
        _add_strap(folds[fold_of(path.stem)], path.with_suffix(''))
    return [fold.motion for fold in folds]


def _take_apart(material: Material, found: Decomposition) -> None:
    if len(found.usual) >= 20:
        material.usual_beats.append(found.usual)
    if len(found.ectopic) >= 3:
        material.ectopic_beats.append(found.ectopic)
    size = round(NOISE_S * RATE_HZ)
    pieces = [found.rest[start:start + size].astype(np.float32)
              for first, last in stretches(np.isfinite(found.rest))
              for start in range(first, last - size, size)]
    levels = [butterworth(each, RATE_HZ, Band(1.5, 25)).std() for each in pieces]
    order = np.argsort(levels)
    material.quiet += [pieces[at] for at in order[:2] if levels[at] < 0.04]
    material.motion += [pieces[at] for at in order[-4:] if levels[at] > 0.12]


def _add_annotated(material: Material, stem: Path) -> None:
    record, marks = wfdb.rdrecord(str(stem)), wfdb.rdann(str(stem), 'atr')
    symbols, times_s = np.array(marks.symbol), marks.sample / record.fs
    beat = np.isin(symbols, list(BEAT_SYMBOLS))
    ventricular = np.array([VENTRICULAR_SYMBOLS.get(each, 0.0) for each in symbols[beat]])
    runs: list[Moment] = []
    for index, lead in enumerate(resampled(record.p_signal.T, record.fs, RATE_HZ)):
        peaks = np.minimum(np.rint(times_s[beat] * RATE_HZ).astype(int), len(lead) - 1)
        found = decomposed(lead, peaks, ventricular)
        flags = found.labelled.flags
        for start_s, end_s in zip(times_s[symbols == '['], times_s[symbols == ']'], strict=True):
            flags[span(start_s, end_s)] = VENTRICULAR | FIBRILLATING
        runs += [(found.labelled, first / RATE_HZ, last / RATE_HZ)
                 for first, last in stretches(flags & BEATING == 0) if flags[first] & VENTRICULAR]
        if index:  # the second lead is often of poor quality
            flags[flags & BEATING > 0] |= UNREADABLE
        material.annotated += [found.labelled] * (1 if index else 2)
        _take_apart(material, replace(found, rest=found.rest[:0]))
    if runs:
        material.runs.append(runs)


def _add_alarm(material: Material, stem: Path) -> None:
    record = wfdb.rdrecord(str(stem))
    alarm, is_true = record.comments[0], record.comments[1] == 'True alarm'
    runs: list[Moment] = []
    for index, lead in enumerate(record.p_signal.T[:2]):
        found = decomposed(lead)
        labelled, flags = found.labelled, found.labelled.flags
        if is_true and alarm.startswith('Ventricular'):
            flags[:] = np.where(flags & VENTRICULAR, ANYTHING, flags)
            if np.median(np.diff(labelled.beats_s, prepend=0)) < 0.6:  # may be one long run
                flags[:] = 0
        gaps_s = np.diff(labelled.beats_s[-100:])
        slow = not len(gaps_s) or np.percentile(gaps_s, 60) > 1.0 or (
            is_true and alarm in ('Asystole', 'Bradycardia'))
        unsure = BEATING | UNREADABLE | WAITING * slow
        flags[flags == 0] = ANYTHING if is_true and alarm.startswith('Ventricular') else unsure
        for table, rhythm in ((spans.RUNS_S, VENTRICULAR),
                              (spans.FIBRILLATION_S, VENTRICULAR | FIBRILLATING)):
            if stem.name in table:
                flags[span(*table[stem.name])] = rhythm
                if rhythm & FIBRILLATING:
                    _name_arrest(labelled, *table[stem.name])
                runs.append((labelled, *table[stem.name]))
        material.ward.append(labelled)
        if not is_true:
            material.false_alarms += [labelled] * (1 if index else 2)
        elif alarm in ('Asystole', 'Bradycardia'):
            material.slow_alarms.append(labelled)
        if not (is_true and alarm.startswith('Ventricular')):
            _take_apart(material, found)
    if runs:
        material.runs.append(runs)


def _add_strap(material: Material, stem: Path) -> None:
    """Every wearer is healthy, so whatever is not a beat is noise."""
    ecg = wfdb.rdrecord(str(stem), channels=[0]).p_signal[:, 0]
    found = decomposed(ecg)
    labelled, flags = found.labelled, found.labelled.flags
    flags[(flags == 0) | (flags & BEATING == 0)] = BEATING | UNREADABLE
    flags &= ~np.uint8(VENTRICULAR)
    size = round(NOISE_S * RATE_HZ)
    for first in range(0, len(ecg) - size + 1, size):
        count = np.ptp(labelled.beats_s.searchsorted([first / RATE_HZ, (first + size) / RATE_HZ]))
        piece = bridged(ecg[first:first + size])
        if count < 0.4 * NOISE_S and not np.any(flags[first:first + size] & BEATS_KNOWN):
            flags[first:first + size] = UNREADABLE
            if np.ptp(piece):
                material.off_skin.append((piece - piece.mean()).astype(np.float32))
    material.strap.append(labelled)
    _take_apart(material, found)


def _add_bidmc(material: Material, stem: Path) -> None:
    record = wfdb.rdrecord(str(stem))
    for name, lead in zip(record.sig_name, record.p_signal.T, strict=True):
        if name.strip(', ') in ('II', 'V', 'AVR'):
            found = decomposed(resampled(bridged(lead), record.fs, RATE_HZ))
            found.labelled.flags[found.labelled.flags == 0] = ANYTHING & ~FIBRILLATING
            material.ward.append(found.labelled)
            _take_apart(material, found)


def _add_arrest(material: Material, path: Path, rows: list[dict[str, str]]) -> None:
    organised: list[Moment] = []
    arrests: list[Moment] = []
    for index, counts in enumerate(io.loadmat(path)['val'].astype(np.float64)):
        ecg = np.where(counts == -32768, np.nan, counts)
        plain = decomposed(ecg).labelled
        labelled = replace(plain, flags=uniform(ecg, ANYTHING).flags)
        for row in rows:
            start_s, end_s = float(row['start_s']), float(row['end_s'])
            part = span(start_s, end_s)
            if row['rhythm'] == 'arrest':
                _name_arrest(labelled, start_s, end_s)
                arrests += [(labelled, start_s, end_s),
                            (labelled, start_s, min(end_s, start_s + ONSET_S))]
            elif not index:  # only the first lead was looked at
                flags = plain.flags[part]
                labelled.flags[part] = np.where(flags, flags, ANYTHING & ~FIBRILLATING)
                organised.append((labelled, start_s, end_s))
    for kind, moments in ((material.organised, organised), (material.arrests, arrests)):
        if moments:
            kind.append(moments)


def _name_arrest(labelled: Labelled, start_s: float, end_s: float) -> None:
    """Label an arrest: tachycardia if its waves repeat, fibrillation if not, either if unsure."""
    wave = butterworth(bridged(labelled.ecg), RATE_HZ, Band(1.5, 20))
    for first_s, last_s in _pieces(start_s, end_s):
        piece = wave[span(first_s, last_s)]
        repeats = signal.correlate(piece, piece)[len(piece) - 1:] / (piece @ piece + 1e-12)
        lag = 30 + int(repeats[30:150].argmax())
        tachycardia, fibrillation = repeats[lag] > 0.5, repeats[lag] < 0.7 or lag < 0.3 * RATE_HZ
        labelled.flags[span(first_s, last_s)] = (
            VENTRICULAR * (tachycardia and lag > 0.18 * RATE_HZ) | FIBRILLATING * fibrillation)


def _pieces(start_s: float, end_s: float) -> Iterator[tuple[float, float]]:
    edges_s = np.linspace(start_s, end_s, max(2, round((end_s - start_s) / 3) + 1))
    return itertools.pairwise(edges_s)
