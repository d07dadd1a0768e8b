"""Quick routines for arrays so small that NumPy's checks cost more than the work."""
from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from edr_ros.dsp.samples import FloatArray

TINY = 1e-100  # stands for zero in a divisor, far below any unit of ECG


def median(values: FloatArray) -> FloatArray:
    """The upper median of each column."""
    ordered = values.copy()
    ordered.sort(axis=0)
    return ordered[len(values) // 2]


def quantiles(values: FloatArray, *shares: float) -> FloatArray:
    """As NumPy's, of one row."""
    return interpolated(np.sort(values), np.multiply(shares, len(values) - 1))


def detrended(values: FloatArray) -> FloatArray:
    """Each column less the straight line that fits it best."""
    ramp = np.arange(len(values)) - (len(values) - 1) / 2
    return (values - values.sum(axis=0) / len(values)
            - np.multiply.outer(ramp, ramp @ values / (ramp @ ramp)))


def limited(values: FloatArray, limit: float | FloatArray) -> FloatArray:
    """The values, clipped to the range from -limit to limit."""
    return np.minimum(np.maximum(values, -limit), limit)


def interpolated(values: FloatArray, places: FloatArray) -> FloatArray:
    """Linear interpolation at fractional indices, holding the first and last value beyond them."""
    whole = np.floor(places)
    before = whole.astype(np.int64)
    first = values.take(before, mode='clip')
    return first + (values.take(before + 1, mode='clip') - first) * (places - whole)


def ridge_solved(gram: FloatArray, sides: FloatArray, ridge: float) -> FloatArray:
    """The solution of normal equations, with the ridge added to their diagonal."""
    steadied = gram.copy()
    steadied.ravel()[::len(gram) + 1] += ridge
    return lapack.dposv(steadied, sides)[1]


def principal_axes(covariance: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The variances, largest first, and their directions as columns."""
    variances, directions, _ = lapack.dsyev(covariance)
    return variances[::-1], directions[:, ::-1]
