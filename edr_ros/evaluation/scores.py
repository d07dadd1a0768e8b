"""How well estimated rates and detected beats agree with their reference."""
from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy import stats

from edr_ros.dsp.samples import FloatArray

TOLERANCE_PER_MINUTE = 3.0  # as in the DARPA Triage Challenge
FAST_LIMIT_PER_MINUTE = 30.0  # START's limit for red
LIMIT_MARGIN_PER_MINUTE = 2.0  # nearer the limit than this, the reference itself may be wrong
AGREEMENT_DEVIATIONS = 1.96  # Bland and Altman's limits hold 95 % of the errors
BEAT_TOLERANCE_S = 0.15  # as in ANSI/AAMI EC57


def mean(values: npt.ArrayLike) -> float:
    """The mean of the values that are not NaN, or NaN when there are none."""
    array = np.asarray(values, dtype=float)
    known = array[~np.isnan(array)]
    return float(np.mean(known)) if len(known) else math.nan


def percent(part: float, whole: float) -> float:
    """`part` as a percentage of `whole`, or NaN if `whole` is zero."""
    return 100 * part / whole if whole else math.nan


@dataclass(frozen=True)
class Rates:
    """One method's windows that have a reference. An estimate is NaN where it was withheld."""

    end_s: FloatArray
    reference: FloatArray
    estimate: FloatArray

    @classmethod
    def of(cls, rows: Iterable[tuple[float, float, float]]) -> Rates:
        """From the end, the reference and the estimate of each window."""
        table = np.array(list(rows), dtype=float).reshape(-1, 3)
        return cls(*table[np.isfinite(table[:, 1])].T)

    @classmethod
    def over(cls, spans: Sequence[tuple[float, float]], references: Iterable[float],
             estimates: Iterable[float]) -> Rates:
        """From the windows, and a reference and an estimate for each."""
        return cls.of(zip([end_s for _, end_s in spans], references, estimates, strict=True))

    @classmethod
    def joined(cls, parts: Iterable[Rates]) -> Rates:
        """The windows of several records together."""
        return cls.of(row for part in parts for row in part.rows())

    def rows(self) -> Iterable[tuple[float, float, float]]:
        """The end, the reference and the estimate of each window."""
        return zip(self.end_s, self.reference, self.estimate, strict=True)

    def answered(self) -> Rates:
        """Only the windows with an estimate."""
        given = np.isfinite(self.estimate)
        return Rates(self.end_s[given], self.reference[given], self.estimate[given])

    @property
    def errors(self) -> FloatArray:
        """Each estimate less its reference."""
        return self.estimate - self.reference

    @property
    def coverage_percent(self) -> float:
        """The share of windows with an estimate."""
        return 100 * mean(np.isfinite(self.estimate))

    @property
    def mae(self) -> float:
        """The mean absolute error."""
        return mean(np.abs(self.errors))

    @property
    def rmse(self) -> float:
        """The root of the mean squared error."""
        return math.sqrt(mean(self.errors ** 2))

    @property
    def error_percent(self) -> float:
        """The mean absolute error as a share of the reference."""
        return 100 * mean(np.abs(self.errors) / self.reference)

    @property
    def pearson(self) -> float:
        """The linear correlation."""
        given = self.answered()
        return _correlation(given.reference, given.estimate)

    @property
    def spearman(self) -> float:
        """The rank correlation."""
        given = self.answered()
        return _correlation(stats.rankdata(given.reference), stats.rankdata(given.estimate))

    @property
    def bland_altman(self) -> tuple[float, float, float]:
        """The bias, and the lower and upper limit of agreement."""
        errors = self.answered().errors
        bias = mean(errors)
        deviation = float(np.std(errors, ddof=1)) if len(errors) > 1 else math.nan
        return (bias, bias - AGREEMENT_DEVIATIONS * deviation,
                bias + AGREEMENT_DEVIATIONS * deviation)

    @property
    def right_percent(self) -> float:
        """The share of all windows answered within the tolerance."""
        return 100 * mean(np.abs(self.errors) < TOLERANCE_PER_MINUTE)

    @property
    def wrong_percent(self) -> float:
        """The share of all windows answered outside it."""
        return 100 * mean(np.abs(self.errors) >= TOLERANCE_PER_MINUTE)

    @property
    def fast_percents(self) -> tuple[float, float, float]:
        """Percentages of fast windows caught and missed, and of calm windows called fast."""
        fast = self.estimate[self.reference >= FAST_LIMIT_PER_MINUTE + LIMIT_MARGIN_PER_MINUTE]
        calm = self.estimate[self.reference <= FAST_LIMIT_PER_MINUTE - LIMIT_MARGIN_PER_MINUTE]
        return (100 * mean(fast > FAST_LIMIT_PER_MINUTE),
                100 * mean(fast <= FAST_LIMIT_PER_MINUTE),
                100 * mean(calm > FAST_LIMIT_PER_MINUTE))


@dataclass(frozen=True)
class BeatCounts:
    """A detector's beats against the labelled ones."""

    found: int = 0
    missed: int = 0
    false: int = 0

    @classmethod
    def matching(cls, labelled_s: FloatArray, detected_s: FloatArray) -> BeatCounts:
        """Pair the beats one to one, in time order."""
        found = next_label = 0
        firsts = np.searchsorted(labelled_s, detected_s - BEAT_TOLERANCE_S)
        ends = np.searchsorted(labelled_s, detected_s + BEAT_TOLERANCE_S, side='right')
        for first, end in zip(firsts, ends, strict=True):  # the labels in reach of each detection
            next_label = max(next_label, first)
            if next_label < end:
                found += 1
                next_label += 1
        return cls(found, len(labelled_s) - found, len(detected_s) - found)

    def __add__(self, other: BeatCounts) -> BeatCounts:
        return BeatCounts(self.found + other.found, self.missed + other.missed,
                          self.false + other.false)

    @property
    def labelled(self) -> int:
        """How many beats there are."""
        return self.found + self.missed

    @property
    def percents(self) -> tuple[float, float, float]:
        """Sensitivity, positive predictivity and the detection error rate."""
        return (percent(self.found, self.labelled), percent(self.found, self.found + self.false),
                percent(self.missed + self.false, self.labelled))


def waveform_correlation(first: FloatArray, second: FloatArray) -> float:
    """The largest magnitude of the normalised cross-correlation, at any lag."""
    first, second = first - np.mean(first), second - np.mean(second)
    scale = np.linalg.norm(first) * np.linalg.norm(second)
    if not scale:
        return math.nan
    return float(np.max(np.abs(np.correlate(first, second, 'full'))) / scale)


def _correlation(first: FloatArray, second: FloatArray) -> float:
    if len(first) < 2 or np.ptp(first) == 0 or np.ptp(second) == 0:
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])
