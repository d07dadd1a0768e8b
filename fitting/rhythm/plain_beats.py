"""Model-labels a recording's beats where they are clear, and separates them from the noise."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from edr_ros.beats.adaptive import AdaptiveDetector
from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import BoolArray, FloatArray, IntArray
from fitting.rhythm.labelled import RATE_HZ, Labelled, flags_of, span

BEAT = np.arange(-75, 138)  # the samples of one beat, around its R peak
PEAK = int(BEAT.searchsorted(0))
QRS = np.abs(BEAT) <= 25
ALIKE = 0.85  # a beat that correlates this well with the usual beat is of the same kind
SPIKE_LEAD_S = 0.5  # a pacemaker's spike comes at most this long before its beat
QUIET = 0.09  # the spread of what the usual beat leaves unexplained, as a share of its height


@dataclass(frozen=True)
class Decomposition:
    """A recording, with its beats and its noise to build other recordings from."""

    labelled: Labelled  # flags are zero where the beats are not plain
    usual: FloatArray  # beats, one to a row, of height 1
    ectopic: FloatArray
    rest: FloatArray  # all but the usual beats, as a share of their height; NaN where unsure


def found_beats(ecg: FloatArray) -> IntArray:
    """The detector's peaks, less the pacemaker spikes among them."""
    peaks = AdaptiveDetector(RATE_HZ).push(ecg)
    smooth = butterworth(ecg, RATE_HZ, Band(0, 30), order=4)
    near = np.clip(peaks[:, None] + np.arange(-12, 13), 0, len(ecg) - 1)
    spiky = np.ptp((ecg - smooth)[near], axis=1) / (np.ptp(smooth[near], axis=1) + 1e-9)
    gaps_s = np.diff(peaks, append=np.inf) / RATE_HZ
    return peaks[~((spiky > 1.5) & (gaps_s < SPIKE_LEAD_S))]


def decomposed(ecg: FloatArray, peaks: IntArray | None = None,
               ventricular: FloatArray | None = None) -> Decomposition:
    """Split a recording into beats and noise.

    Given `peaks` are taken as true. Detected ones are labelled only where they are clear.
    """
    given, filled = peaks is not None, bridged(ecg)
    peaks = found_beats(filled) if peaks is None else peaks
    nothing = np.empty((0, len(BEAT)))
    wave = butterworth(filled, RATE_HZ, Band(0.5, np.inf))
    if len(peaks) < 15:
        empty = Labelled(ecg, np.zeros(len(ecg), np.uint8), np.empty(0), np.empty(0), 0.0)
        return Decomposition(empty, nothing, nothing, np.full(len(ecg), np.nan))
    beats = wave.take(peaks[:, None] + BEAT, mode='clip')
    likeness, template = _likeness(beats)
    height, alike = float(np.ptp(template[QRS])) + 1e-9, likeness > ALIKE
    gaps_s = np.diff(peaks) / RATE_HZ
    before_s, after_s = np.append(gaps_s[0], gaps_s), np.append(gaps_s, gaps_s[-1])
    usual_s = ndimage.median_filter(before_s, 9)
    steady = (before_s > 0.5 * usual_s) & (before_s < 1.65 * usual_s)
    rest = _without_beats(filled, peaks, _tapered(template, np.median(gaps_s))) / height
    unrest = np.sqrt(np.abs(ndimage.uniform_filter1d(
        butterworth(rest, RATE_HZ, Band(2, 25)) ** 2, 250)))
    # An odd beat counts when it comes early, is followed by a pause, and lies in quiet ECG.
    odd = ((likeness < 0.6) & (before_s < 0.88 * usual_s) & (after_s > 1.1 * usual_s) & steady
           & np.roll(alike, 1) & np.roll(alike, -1)
           & (np.maximum(*(unrest.take(peaks + lag, mode='clip') for lag in (-200, 250))) < QUIET))
    if ventricular is None:
        ventricular = np.where(alike, 0, np.nan)
    else:
        odd = (ventricular == 1) & (after_s > 0.6) & (before_s > 0.38)
        alike &= ventricular == 0

    flags = flags_of(peaks / RATE_HZ, ventricular, len(ecg))
    if not given:
        # A long gap is trusted if it is quiet, and a usual gap if the beats at both ends are
        # recognised.
        loudest = np.maximum.reduceat(unrest, peaks)[:-1]
        sound = (alike | odd)[1:] & (alike | odd)[:-1] & (steady[1:] | (loudest < QUIET / 3))
        sound &= np.mean(alike) > 0.3
        flags[~_between(peaks, ndimage.binary_opening(sound, np.ones(3)), len(ecg))] = 0
    rest[~_between(peaks, steady[1:] & (likeness[1:] > 0.5), len(ecg)) | np.isnan(ecg)] = np.nan
    clean = alike & steady & (unrest[peaks] < QUIET)
    usual = [_tapered(beats[at], min(before_s[at], after_s[at]))
             for at in clean.nonzero()[0][:300]]
    ectopic = [_tapered(beats[at], after_s[at], 0.14) for at in odd.nonzero()[0][:100]]
    return Decomposition(Labelled(ecg, flags, peaks / RATE_HZ, ventricular, height),
                         np.reshape(usual, (-1, len(BEAT))).astype(np.float32) / height,
                         np.reshape(ectopic, (-1, len(BEAT))).astype(np.float32) / height, rest)


def _likeness(beats: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each beat's correlation with the usual one, at its best shift, and that usual beat."""
    smooth = ndimage.uniform_filter1d(beats, 5)
    shapes = [_unit(np.roll(smooth, shift, axis=1)[:, QRS]) for shift in range(-12, 13, 2)]
    sample = shapes[len(shapes) // 2][::max(1, len(beats) // 300)]
    fellows = sample @ sample.T > ALIKE
    chosen = fellows[fellows.sum(axis=1).argmax()] | ~fellows.any()
    usual = _unit(sample[chosen].mean(axis=0))
    template = np.median(beats[::max(1, len(beats) // 300)][chosen], axis=0)
    return np.max([each @ usual for each in shapes], axis=0), template


def _unit(shapes: FloatArray) -> FloatArray:
    centred = shapes - shapes.mean(axis=-1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-12)


def _tapered(beat: FloatArray, gap_s: float, lead_s: float | None = None) -> FloatArray:
    """The beat alone, without its neighbours, and from zero to zero."""
    first = max(0, PEAK - round((lead_s or 0.36 * gap_s) * RATE_HZ))
    last = min(len(BEAT), PEAK + round(0.68 * gap_s * RATE_HZ))
    part, alone = beat[first:last], np.zeros(len(BEAT))
    line = np.linspace(part[:5].mean(), part[-5:].mean(), len(part))
    alone[first:last] = (part - line) * signal.windows.tukey(len(part), 0.12)
    return alone


def _without_beats(ecg: FloatArray, peaks: IntArray, template: FloatArray) -> FloatArray:
    """The ECG minus its beats. Each QRS is cut out, as its residual would look like a beat."""
    rest = ecg - np.convolve(np.bincount(peaks, minlength=len(ecg)), template)[PEAK:][:len(ecg)]
    rest[np.clip(peaks[:, None] + np.arange(-9, 10), 1, len(ecg) - 2)] = np.nan
    return bridged(rest)


def _between(peaks: IntArray, chosen: BoolArray, count: int) -> BoolArray:
    """The samples of the chosen gaps between peaks."""
    mask = np.zeros(count, bool)
    for gap in chosen.nonzero()[0]:
        mask[span(peaks[gap] / RATE_HZ - 0.1, peaks[gap + 1] / RATE_HZ + 0.1)] = True
    return mask
