"""What the rhythm network sees of a strip: several views, all free of gain and offset.

Each function also takes a batch of strips, along leading axes.
"""
from __future__ import annotations

import numpy as np
from scipy import ndimage

from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.heart.strip import LOST, ROUGH, SMOOTH

VIEWS = (
    'wave',  # above about 1 Hz, against the height of the whole strip
    'evened wave',  # against its own size nearby, so that small beats show beside large noise
    'level',  # what lies below 1 Hz, which dominates when an electrode is loose
    'roughness',  # what lies above 35 Hz
    'size',  # of the wave nearby, against the height of this casualty's last clear beats
    'lost',
    'sharp wave',  # above about 12 Hz and evened, where beats show through a tremor or a sway
)
LENGTH = 1280  # columns: two steps, and a little more
PARTS = 5  # the strip's height is that of the second highest, so one spike does not set it
LEVEL_LENGTH = 63  # of each of two moving means
NEARBY_LENGTH = 161
SHARP_LENGTH = 5  # of the moving mean that is taken off twice, to leave the sharp wave
LARGEST = 100.0  # heights; nothing is learnt from how much larger a spike is
FLAT = 1e-30  # the height of a flat strip: far below any unit of ECG, yet within single precision


def views_of(strip: FloatArray, usual_height: FloatArray) -> tuple[Singles, FloatArray]:
    """The views as columns, and the unscaled wave. A usual height of zero means unknown."""
    waves, levels, height = _split(strip)
    usual = np.asarray(usual_height)[..., None]
    levels -= levels.sum(axis=-1, keepdims=True) / levels.shape[-1]
    wave, level, rough = (np.array([waves, levels, strip[..., ROUGH, :]]) * (1 / height)).clip(
        -LARGEST, LARGEST).astype(np.float32)
    nearby = np.sqrt(np.abs(_mean(wave * wave, NEARBY_LENGTH))) + 0.004
    growth = (height / np.where(usual > 0, usual, height)).clip(1e-3, 1e3).astype(np.float32)
    sharp = wave - _mean(wave, SHARP_LENGTH)
    sharp -= _mean(sharp, SHARP_LENGTH)
    sharp /= np.sqrt(np.abs(_mean(sharp * sharp, 2 * NEARBY_LENGTH))) + 0.001
    wave, evened, level, sharp = _squashed(np.array([4 * wave, wave / nearby, level, sharp]))
    views = np.empty((*wave.shape, len(VIEWS)), np.float32)
    for column, view in enumerate((
            wave, evened, 0.7 * level, 0.5 * np.log(rough + 0.01) + 2,
            0.8 * np.log(nearby * growth + 0.004) + 1.5, strip[..., LOST, :], sharp)):
        views[..., column] = view
    return views, waves


def _split(strip: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    smooth = strip[..., SMOOTH, :]
    smooth = smooth - smooth[..., -1:]
    level = _mean(_mean(smooth, LEVEL_LENGTH), LEVEL_LENGTH)
    wave = smooth - level
    heights = np.sort(np.abs(wave).reshape(*wave.shape[:-1], PARTS, -1).max(axis=-1))
    return wave, level, np.maximum(heights[..., -2:-1], heights[..., -1:] / LARGEST) + FLAT


def _squashed(values: np.ndarray) -> np.ndarray:
    """The inverse hyperbolic sine, several times faster than NumPy's own."""
    return np.copysign(np.log(np.abs(values) + np.sqrt(values * values + 1)), values)


def _mean(values: np.ndarray, length: int) -> np.ndarray:
    return ndimage.uniform_filter1d(values, length, output=np.empty_like(values), mode='reflect')
