"""Counts by colour: of those at the scene, and of those who have left for each destination."""
from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from edr_ros.support.text import folded
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.views.legend import CATEGORIES, category


def counts(states: Iterable[CasualtyState]) -> dict[str, int]:
    """How many are in each category that has any, the most urgent first."""
    found = Counter(category(state.assessment) for state in states)
    return {name: found[name] for name in CATEGORIES if found[name]}


def count_words(found: dict[str, int]) -> str:
    """Such as '2 red, 1 yellow'."""
    return ', '.join(f'{count} {name}' for name, count in found.items())


def by_destination(states: Iterable[CasualtyState]) -> dict[str, dict[str, int]]:
    """By their colour now. Names that differ only in case, spaces or accents are one place."""
    departed = sorted(((state.care.departure, state) for state in states if state.care.departure),
                      key=lambda each: each[0].time_s)
    places: dict[str, tuple[str, list[CasualtyState]]] = {}
    for departure, state in departed:
        name = departure.destination
        places.setdefault(folded(name), (name.strip(), []))[1].append(state)
    return {name: counts(there) for name, there in places.values()}


def destination_words(states: Iterable[CasualtyState]) -> list[str]:
    """Such as 'St Mary: 2 red, 1 yellow', for each destination."""
    return [f'{name}: {count_words(found)}' for name, found in by_destination(states).items()]
