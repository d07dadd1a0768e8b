"""The figures by which an incident is reviewed: counts over time, waits, and alarms' answers."""
from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from edr_ros.triage.incident.histories import AlarmHistory, History, Report
from edr_ros.views.legend import category

LEFT = 'left'  # beside the categories


@dataclass(frozen=True)
class Waits:
    """When one casualty was found, first triaged by a responder, and gone."""

    found_s: float
    triaged_s: float | None
    left_s: float | None


def waits_of(history: History) -> Waits:
    """They are found at the first reading or report that is theirs."""
    seen = history.standing_observations
    found_s = min((*(each.seen_s for each in seen), *(each.time_s for each in history.readings),
                   *(each.time_s for each in history.changes)), default=math.inf)
    left_s = None
    for each in seen:
        if each.observation.returned:
            left_s = None
        elif each.observation.departure or (each.observation.discharge and left_s is None):
            left_s = each.seen_s
    state = history.state
    return Waits(found_s, next((each.seen_s for each in seen if each.observation.assesses), None),
                 left_s if state.discharged or state.care.departure else None)


def counts_over_time(report: Report) -> list[tuple[float, Counter[str]]]:
    """From each time on, how many were at the scene in each category, and how many had left."""
    moves = sorted((time_s, number, name) for number, history in enumerate(report.histories)
                   for time_s, name in _categories(history))
    now: dict[int, str] = {}
    counts: Counter[str] = Counter()
    steps = {}
    for time_s, number, name in moves:
        counts = counts + Counter([name]) - Counter([now[number]] if number in now else [])
        now[number], steps[time_s] = name, counts
    return list(steps.items())


def first_response_s(history: History, alarm: AlarmHistory) -> float | None:
    """When a responder next claimed, assessed, treated or moved them, unless it had ended."""
    return next((each.seen_s for each in history.standing_observations
                 if alarm.sounded_s < each.time_s and alarm.sounded_s <= each.seen_s
                 <= (alarm.ended_s or math.inf) and (
                     each.observation.changes_state or each.observation.claim
                     or each.observation.treatment)), None)


def _categories(history: History) -> Iterator[tuple[float, str]]:
    left_s, mistaken, last = waits_of(history).left_s or math.inf, history.mistaken_changes, ''
    for change in history.changes:
        name = category(change.assessment)
        if change.time_s < left_s and name != last and change not in mistaken:
            yield change.time_s, (last := name)
    if math.isfinite(left_s):
        yield left_s, LEFT
