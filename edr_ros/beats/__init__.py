"""R-peak detectors: each is a `detector.Detector`, listed in `detectors.DETECTORS`."""
from __future__ import annotations

import numpy as np
import numpy.typing as npt

from edr_ros.beats.detectors import DEFAULT_DETECTOR, new_detector
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import IntArray, as_samples, checked_sample_rate

__all__ = ['detect_beats']


def detect_beats(millivolts: npt.ArrayLike, sample_rate_hz: float,
                 method: str = DEFAULT_DETECTOR) -> IntArray:
    """The sample indices of the R peaks of one lead, of any gain and either polarity.

    NaN marks a lost sample. No beat is reported on one.
    """
    detector = new_detector(method, checked_sample_rate(sample_rate_hz))
    samples = as_samples(millivolts)
    peaks = np.concatenate([detector.push(bridged(samples)), detector.finish()]).astype(np.int64)
    return peaks[~np.isnan(samples[peaks])]
