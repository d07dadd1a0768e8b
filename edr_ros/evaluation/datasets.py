"""Finds and reads the public datasets, in the folders and formats in which they are published."""
from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io

from edr_ros.dsp.samples import FloatArray
from edr_ros.evaluation.labelled_record import Record, Span
from edr_ros.recordings.opening import naming, parsing
from edr_ros.support.optional import require

SEARCH_DEPTH = 3  # an unpacked archive holds its records a folder or two down
MARSH_RATE_HZ = 250.0
MARSH_FAST_NASAL_RATE_HZ = 1000.0  # the nasal sensor of a few subjects, whose files do not say so
FANTASIA_RATE_HZ = 250.0  # for a MATLAB export that has lost its header
FANTASIA_COUNTS_PER_MV = 2000.0
WFDB_LOST_SAMPLE = -32768
WFDB_BEAT_SYMBOLS = list('NLRBaJASVrFejnE/fQ?')


@dataclass(frozen=True)
class Entry:
    """A record that has been found but not read, and so is cheap to hand to another process."""

    dataset: str
    name: str
    read: Callable[[], Record]


@dataclass(frozen=True)
class Dataset:
    """How to recognise and read one dataset's records."""

    title: str
    record_count: int  # in the whole dataset
    pattern: str  # matches the end of a record's path; its group is the record's name
    read: Callable[[str, Path], Record]


def _read_capnobase(name: str, path: Path) -> Record:
    h5py = require('h5py', 'h5py', 'reading CapnoBase')
    with h5py.File(path, 'r') as file:
        rate_hz = float(np.ravel(file['param/samplingrate/ecg'])[0])

        def times_s(label: str) -> FloatArray:
            marks = file[f'labels/{label}/x']
            if marks.attrs.get('MATLAB_empty'):
                return np.empty(0)
            return (np.ravel(marks) - 1.0) / rate_hz  # MATLAB counts samples from one

        return Record(name, rate_hz, ecg=np.ravel(file['signal/ecg/y']),
                      ppg=np.ravel(file['signal/pleth/y']),
                      respiration=np.ravel(file['signal/co2/y']),
                      breaths_s=(times_s('co2/startexp'),), beats_s=times_s('ecg/peak'),
                      breath_artefacts=_paired(times_s('co2/artif')),
                      beat_artefacts=_paired(times_s('ecg/artif')))


def _read_bidmc(name: str, path: Path) -> Record:
    rate_hz, signals = _wfdb_signals(path)
    marks = _wfdb_marks(path, 'breath')
    by_labeller: dict[str, list[int]] = {}
    for sample, labeller in zip(marks.sample, marks.aux_note, strict=True):
        by_labeller.setdefault(labeller, []).append(sample)
    return Record(name, rate_hz, signals['II'], signals['PLETH'], signals['RESP'],
                  tuple(np.array(samples) / rate_hz for samples in by_labeller.values()))


def _read_marsh(name: str, path: Path) -> Record:
    def variable(key: str) -> FloatArray:
        return np.ravel(io.loadmat(path.with_name(f'{key}.mat'))[key]).astype(np.float64)

    volts, nasal = variable('ECG'), variable('NASAL_annot')
    nasal_rate_hz = MARSH_FAST_NASAL_RATE_HZ if nasal[-1] > 2 * len(volts) else MARSH_RATE_HZ
    return Record(name, MARSH_RATE_HZ, 1000 * volts,
                  breaths_s=(variable('IP_annot') / MARSH_RATE_HZ, nasal / nasal_rate_hz))


def _read_fantasia(name: str, path: Path) -> Record:
    if path.with_suffix('.hea').exists():
        rate_hz, signals = _wfdb_signals(path)
        return Record(name, rate_hz, signals['ECG'], respiration=signals['RESP'])
    counts = io.loadmat(path)['val']
    values = np.where(counts == WFDB_LOST_SAMPLE, np.nan, counts / FANTASIA_COUNTS_PER_MV)
    return Record(name, FANTASIA_RATE_HZ, values[1], respiration=values[0])


def _read_beat_labelled(name: str, path: Path) -> Record:
    rate_hz, signals = _wfdb_signals(path)
    marks = _wfdb_marks(path, 'atr')
    times_s = marks.sample / rate_hz
    return Record(name, rate_hz, next(iter(signals.values())),
                  beats_s=times_s[np.isin(marks.symbol, WFDB_BEAT_SYMBOLS)],
                  beat_artefacts=_paired(times_s[np.isin(marks.symbol, ['[', ']'])]))


def _wfdb_signals(path: Path) -> tuple[float, dict[str, FloatArray]]:
    record = require('wfdb', 'wfdb', 'reading PhysioNet records').rdrecord(
        str(path.with_suffix('')))
    names = [name.strip(', ') for name in record.sig_name]
    return float(record.fs), dict(zip(names, record.p_signal.T, strict=True))


def _wfdb_marks(path: Path, extension: str) -> Any:
    return require('wfdb', 'wfdb', 'reading PhysioNet records').rdann(
        str(path.with_suffix('')), extension)


def _paired(edges_s: FloatArray) -> tuple[Span, ...]:
    return tuple(zip(edges_s[::2].tolist(), edges_s[1::2].tolist(), strict=False))


DATASETS = (
    Dataset('CapnoBase', 42, r'(\d{4})_8min\.mat', _read_capnobase),
    Dataset('BIDMC', 53, r'(bidmc\d\d)\.hea', _read_bidmc),
    Dataset('MARSH', 29, r'(\d{4})/ECG\.mat', _read_marsh),
    Dataset('Fantasia', 40, r'(f[12][oy]\d\d)(?:\.hea|m\.mat)', _read_fantasia),
    Dataset('MIT-BIH Arrhythmia', 48, r'([12]\d\d)\.hea', _read_beat_labelled),
    Dataset('MIT-BIH Noise Stress', 12, r'(11[89]e[\d_]\d)\.hea', _read_beat_labelled),
)


def _read(dataset: Dataset, name: str, path: Path) -> Record:
    with naming(path), parsing(f'{dataset.title} record'):
        return dataset.read(name, path)


def find_entries(path: Path) -> list[Entry]:
    """The datasets' records in a folder and its subfolders, or the one that a file belongs to."""
    files = [path]
    if path.is_dir():
        files = [file for depth in range(1, SEARCH_DEPTH + 1)
                 for file in sorted(path.glob('/'.join('*' * depth)))]
    entries: dict[tuple[str, str], Entry] = {}
    for dataset in DATASETS:
        for file in files:
            match = re.search(f'/{dataset.pattern}$', file.absolute().as_posix())
            if match:
                entry = Entry(dataset.title, match[1], partial(_read, dataset, match[1], file))
                entries.setdefault((entry.dataset, entry.name), entry)
    return list(entries.values())
