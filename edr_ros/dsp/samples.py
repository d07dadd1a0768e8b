"""Array types, and the checks on samples and sample rates that every entry point makes."""
from __future__ import annotations

import numpy as np
import numpy.typing as npt

from edr_ros.errors import InputError

FloatArray = npt.NDArray[np.float64]
IntArray = npt.NDArray[np.int64]
BoolArray = npt.NDArray[np.bool_]

MIN_SAMPLE_RATE_HZ = 50.0  # below this a QRS complex is only two or three samples wide
MAX_SAMPLE_RATE_HZ = 20_000.0
MAX_WORKING_RATE_HZ = 2000.0  # a monitor resamples anything faster to LOWERED_RATE_HZ
LOWERED_RATE_HZ = 1000.0
MAX_MAGNITUDE = 1e12  # above any 32-bit ADC count: larger values are corrupt, not signal


def checked_sample_rate(sample_rate_hz: float) -> float:
    """The rate as a float, or an InputError when it is outside the supported range."""
    try:
        rate_hz = float(sample_rate_hz)
    except (TypeError, ValueError):
        raise InputError(f'sample_rate_hz must be a number, not {sample_rate_hz!r}') from None
    if not MIN_SAMPLE_RATE_HZ <= rate_hz <= MAX_SAMPLE_RATE_HZ:
        raise InputError(f'sample_rate_hz must be from {MIN_SAMPLE_RATE_HZ:g} to '
                         f'{MAX_SAMPLE_RATE_HZ:g}, not {rate_hz:g}')
    return rate_hz


def working_rate_hz(sample_rate_hz: float) -> float:
    """The rate at which a monitor analyses samples that arrive at this rate."""
    return sample_rate_hz if sample_rate_hz <= MAX_WORKING_RATE_HZ else LOWERED_RATE_HZ


def as_samples(values: npt.ArrayLike, name: str = 'millivolts') -> FloatArray:
    """A copy of one channel as floats, with NaN for each infinite or absurdly large value."""
    try:
        samples = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f'{name} must be numbers: {error}') from None
    if samples.size and samples.size != max(samples.shape):
        raise InputError(f'{name} must be one channel, not an array of shape {samples.shape}')
    samples = samples.ravel()
    samples[np.abs(samples) > MAX_MAGNITUDE] = np.nan
    return samples
