"""The input and output types that all studies share."""
from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from edr_ros.evaluation.labelled_record import Record
from edr_ros.evaluation.scores import BeatCounts, Rates, mean
from edr_ros.evaluation.tables import ResultTable

Drawing = Callable[[Any], None]  # draws on a matplotlib Figure


@dataclass(frozen=True)
class Outcome:
    """What a study measured on one record, each under the name of a method or a condition."""

    record: str
    rates: dict[str, Rates] = field(default_factory=dict)
    beats: dict[str, BeatCounts] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class StudyReport:
    """A study's results over several records."""

    tables: Sequence[ResultTable]
    drawings: dict[str, Drawing]  # by the name of the file
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Study:
    """One protocol. `measure` runs in another process, so it must be picklable."""

    measure: Callable[[Record], Outcome]
    report: Callable[[Sequence[Outcome]], StudyReport]
    illustrate: Callable[[Record, Any], None] | None = None  # the method's steps on one record


def pooled(outcomes: Sequence[Outcome], key: str) -> Rates:
    """The windows of all the records that have this method or condition."""
    return Rates.joined(outcome.rates[key] for outcome in outcomes if key in outcome.rates)


def mean_figure(outcomes: Sequence[Outcome], key: str) -> float:
    """A figure's mean over the records that have it."""
    return mean([outcome.figures[key] for outcome in outcomes if key in outcome.figures])
