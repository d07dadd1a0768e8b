"""Measures for how long a trace shows that the heart is not beating."""
from __future__ import annotations

import numpy as np
from scipy import ndimage

from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.dsp.small import median
from edr_ros.monitor.heart.rhythm import BEAT_PROBABILITY, FRAME, FRAME_S, Prediction, Rhythm
from edr_ros.monitor.heart.strip import RATE_HZ
from edr_ros.monitor.heart.views import PARTS

STILL_PROBABILITY = 0.6
QUIET_SHARE = 0.15  # of the beats' height: a trace that stays within this can hide none of them
QUIET_FRAMES = 15  # about a second, over which it must stay so
LINES, LINE_BINS = 4, 4  # of a vibration: how many, and how far each spreads, in tenths of a hertz
# Peaks under this share of the beats' height are noise, unless this many of them are this sure.
SPECK_SHARE, SURE_SPECKS, SURE_PROBABILITY = 0.05, 4, 0.9
_FRAME_COLUMNS = np.arange(-FRAME, 2 * FRAME)  # of a frame and its two neighbours


def without_specks(prediction: Prediction, lost: BoolArray, qrs_height: float) -> Prediction:
    """The prediction, with the tiniest peaks taken for an empty gap.

    The network is free of gain, so it can find beats in a converter's last bit. Real beats that
    have become so small, as when the gain is changed, are far clearer than those.
    """
    near_beats = np.abs(prediction.wave.take(
        (prediction.beats_s / FRAME_S).astype(int)[:, None] * FRAME + _FRAME_COLUMNS, mode='clip'))
    if (near_beats.max(axis=1) >= SPECK_SHARE * qrs_height).all():  # as nearly always
        return prediction
    tiny = (_peaks(prediction) < SPECK_SHARE * qrs_height) & ~lost[::FRAME]
    specks = tiny.take((prediction.beats_s / FRAME_S).astype(int), mode='clip')
    found = prediction.beat_probabilities[specks]
    found = found[found >= BEAT_PROBABILITY]
    if not len(found) or (len(found) >= SURE_SPECKS and found.mean() >= SURE_PROBABILITY):
        return prediction
    return Prediction(
        np.where(tiny[:, None], np.eye(len(Rhythm))[Rhythm.WAITING], prediction.rhythms),
        prediction.beats_s[~specks], prediction.beat_probabilities[~specks], prediction.wave)


def still_s(prediction: Prediction, lost: BoolArray, columns: int, qrs_height: float) -> float:
    """The still seconds in the last `columns` of a strip, judged by those that were not lost.

    The network sees through a steady artefact. Fine fibrillation counts too, since it and a still
    heart in a vehicle can pass for each other, and neither pumps. A trace that is quiet but for
    a vibration is still unless the network finds a rhythm in it, however odd its noise looks.
    """
    rhythms = prediction.rhythms
    still = rhythms[:, Rhythm.WAITING] + rhythms[:, Rhythm.FIBRILLATING]
    # The network may confuse a stretcher's sway with compressions, but both lack beats.
    still += np.minimum(still, rhythms[:, Rhythm.COMPRESSIONS])
    no_rhythm = 1 - rhythms[:, Rhythm.BEATING] - rhythms[:, Rhythm.VENTRICULAR]
    if no_rhythm.max() < STILL_PROBABILITY:
        return 0.0
    peaks = np.minimum(_peaks(prediction), _peak_without_lines(prediction.wave))
    still = np.where(peaks < QUIET_SHARE * qrs_height, no_rhythm, still)
    newest = slice(-(columns // FRAME), None)
    received = still[newest][~lost[::FRAME][newest]]
    share = np.count_nonzero(received >= STILL_PROBABILITY) / max(1, len(received))
    return share * columns / RATE_HZ


def is_smaller_than_beats(prediction: Prediction, qrs_height: float) -> bool:
    """Whether most of the strip's newer half stays below the height of the beats."""
    newer = np.abs(prediction.wave[len(prediction.wave) // 2:])
    return bool(median(newer.reshape(PARTS, -1).max(axis=1)) < qrs_height)


def _peak_without_lines(wave: FloatArray) -> float:
    """How far the middle half of the wave reaches, once its strongest spectral lines are removed.

    A vibration of any size is a few such lines, while a QRS is spread over the whole spectrum.
    """
    taper = np.hanning(len(wave))
    spectrum = np.fft.rfft(wave * taper)
    for _ in range(LINES):
        line = int(np.abs(spectrum).argmax())
        spectrum[max(0, line - LINE_BINS):line + LINE_BINS + 1] = 0
    middle = slice(len(wave) // 4, -len(wave) // 4)
    return float(np.abs(np.fft.irfft(spectrum, len(wave))[middle] / taper[middle]).max())


def _peaks(prediction: Prediction) -> FloatArray:
    """How far the wave reaches from the baseline around each frame."""
    by_frame = np.abs(prediction.wave).reshape(-1, FRAME).max(axis=1)
    return ndimage.maximum_filter1d(by_frame, QUIET_FRAMES)
