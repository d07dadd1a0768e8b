"""Recognises a counter, times or a flag from a column's values, whatever its name."""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.samples import FloatArray

_MIN_RISES = 4  # a flat ECG with a step or two does not count
# Some falls are allowed: a counter wraps, and packets' stamps may overlap.
_MAX_FALLING_SHARE = 0.1


def counts(values: FloatArray) -> bool:
    """Whether the values hardly ever fall, as times and counters do."""
    steps = np.diff(values[np.isfinite(values)])
    rising, falling = np.sum(steps > 0), np.sum(steps < 0)
    return bool(rising > _MIN_RISES and falling <= _MAX_FALLING_SHARE * rising)


def counts_in_ones(values: FloatArray) -> bool:
    """Whether they look like the numbers of samples or packets, of which some may be lost."""
    known = values[np.isfinite(values)]
    steps = np.diff(known)
    return bool(np.all(known == np.rint(known)) and np.sum(steps == 1) > np.sum(steps != 0) / 4)


def wrap_period(values: FloatArray) -> float | None:
    """The power of two at which a counter starts again, if it has done so."""
    known = values[np.isfinite(values)]
    if not len(known) or known.min() < 0 or known.max() < 1:
        return None
    period = 2.0 ** np.ceil(np.log2(known.max() + 1))
    falls = np.diff(known)[np.diff(known) < 0]
    return float(period) if len(falls) and np.all(falls < -period / 2) else None


def why_no_ecg(values: FloatArray) -> str:
    """Why these first values cannot be an ECG, or ''."""
    if len(np.unique(values[np.isfinite(values)])) == 2:
        return 'has only two values'
    return 'only counts up' if counts(values) else ''
