"""The recordings with beats or breaths that may be fitted on, and recorded noise."""
from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import wfdb
from scipy import io, signal

from edr_ros.beats import detect_beats
from edr_ros.dsp.bands import resampled
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray
from edr_ros.evaluation.datasets import find_entries
from edr_ros.evaluation.labelled_record import Record
from fitting.augmentation import NOISE_RATE_HZ
from fitting.breathing import labels as breath_labels
from fitting.example import Breathing, Example
from fitting.folds import STRESS_TEST_SUBJECTS

SCORED_NOISE, UNSCORED_NOISE = 0, 1  # channels: the stress test and the motion set use the first
# In samples: the scored noise after this, its second quarter of an hour, is never fitted on.
SCORED_NOISE_FROM = 324_000
STRAP_RATE_HZ = 250.0
BEFORE_ALARM_S = 285.0
STEADY_SPORTS = ('run*', 'jog*', 'mid*')  # in which a strap's own rate can be believed
MIN_LABELLED_SHARE = 0.15


def noises(data: Path, channel: int) -> FloatArray:
    """Electrode motion, muscle noise and baseline wander, one to a row."""
    rows = np.array([io.loadmat(data / f'nstdb/noise/{name}.mat')[name][:, channel]
                     for name in ('EM', 'MA', 'BW')], dtype=np.float64)
    return rows - rows.mean(axis=1, keepdims=True)


def with_strap_noise(recorded: FloatArray, pieces: list[FloatArray]) -> FloatArray:
    """The noises with one more row: pieces of real movement, about as loud as the other rows."""
    faded = [resampled(np.float64(piece), STRAP_RATE_HZ, NOISE_RATE_HZ) for piece in pieces]
    faded = [signal.detrend(piece) * signal.windows.tukey(len(piece), 0.1) for piece in faded]
    row = np.concatenate([piece * recorded[1].std() / piece.std() for piece in faded])
    return np.vstack([recorded, np.resize(row, recorded.shape[1])])


def beat_labelled(data: Path) -> list[Example]:
    """Both leads of MIT-BIH, the first twice over, since the second is often of poor quality."""
    examples = []
    for record in _records(data / 'mitdb'):
        if record.name in STRESS_TEST_SUBJECTS:
            continue
        leads = wfdb.rdrecord(str(data / 'mitdb' / record.name)).p_signal
        kept = np.ones(len(leads), bool)
        for start_s, end_s in record.beat_artefacts:  # flutter, whose waves are not labelled
            kept[round(start_s * record.sample_rate_hz):round(end_s * record.sample_rate_hz)] = 0
        beats_s = np.interp(record.beats_s * record.sample_rate_hz, np.arange(len(kept)),
                            np.cumsum(kept) - 1) / record.sample_rate_hz
        examples += [Example(record.name, leads[kept, lead], record.sample_rate_hz, beats_s)
                     for lead in (0, 0, 1)]
    return examples


def breath_labelled(data: Path) -> dict[str, list[Example]]:
    """The leads of each set that has breaths. Their beats are model-labelled, by the detector."""
    sets: dict[str, list[Example]] = {'bidmc': [], 'fantasia': [], 'icu': [], 'moving': []}
    for record in _records(data / 'bidmc'):
        signals = wfdb.rdrecord(str(data / 'bidmc' / record.name))
        breathing = breath_labels.agreed(*record.breaths_s)
        sets['bidmc'] += [_with_beats(record.name, lead, signals.fs, breathing)
                          for name, lead in zip(signals.sig_name, signals.p_signal.T, strict=True)
                          if name.strip(', ') in ('II', 'V', 'AVR')]
    for record in _records(data / 'fantasia'):
        rate_hz = record.sample_rate_hz
        breathing = breath_labels.from_belt(record.channel('respiration'), rate_hz)
        sets['fantasia'].append(_with_beats(record.name, record.channel('ecg'), rate_hz,
                                            breathing))
    for name, signals in _wfdb_records(data / 'icu', '*'):
        if 'RESP' in signals.sig_name:
            *leads, impedance = signals.p_signal[:round(BEFORE_ALARM_S * signals.fs)].T
            breathing = breath_labels.from_restless_signal(impedance, signals.fs)
            sets['icu'] += [_with_beats(name, lead, signals.fs, breathing) for lead in leads
                            if breathing]
    for name, signals in _wfdb_records(data / 'shirt', '*'):
        if breathing := breath_labels.from_restless_signal(signals.p_signal[:, 4], signals.fs):
            sets['moving'] += [_with_beats(name, signals.p_signal[:, 0], signals.fs,
                                           breathing)] * 6
    for name, signals in _wfdb_records(data / 'strap', *STEADY_SPORTS):
        breathing = breath_labels.from_rates(signals.p_signal[::round(signals.fs), 1])
        sets['moving'].append(_with_beats(name, signals.p_signal[:, 0], signals.fs, breathing))
    return {name: [each for each in examples if _labelled_share(each) >= MIN_LABELLED_SHARE]
            for name, examples in sets.items()}


def _labelled_share(example: Example) -> float:
    assert example.breathing is not None
    assert example.beats_s is not None
    rates = [example.breathing.rate(start_s, start_s + 20)
             for start_s in np.arange(0, example.duration_s - 20, 5)]
    return float(np.isfinite(rates).mean()) if len(example.beats_s) > 60 else 0.0


def _with_beats(name: str, lead: FloatArray, rate_hz: float, breathing: Breathing) -> Example:
    ecg = bridged(lead)
    return Example(name, ecg, rate_hz, detect_beats(ecg, rate_hz) / rate_hz, breathing)


def _records(folder: Path) -> list[Record]:
    return [entry.read() for entry in find_entries(folder)]


def _wfdb_records(folder: Path, *patterns: str) -> Iterator[tuple[str, wfdb.Record]]:
    for path in sorted(each for pattern in patterns for each in folder.glob(f'{pattern}.hea')):
        yield path.stem, wfdb.rdrecord(str(path.with_suffix('')))
