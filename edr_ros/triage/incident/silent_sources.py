"""Finds the robots, and other sources of readings, that have gone silent."""
from __future__ import annotations

from collections import defaultdict

from edr_ros.triage.casualties import Casualties
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour

MAX_NAMED = 3


def silent_sources(casualties: Casualties, now_s: float, offset_s: float = 0.0) -> list[str]:
    """A sentence for each source that says nothing, while someone depends on it alone.

    It follows from the records, so it outlives a restart and holds for robots of any release.
    """
    newest_s: dict[str, float] = {}
    unwatched: dict[str, list[str]] = defaultdict(list)
    since_s = now_s - casualties.settings.stale_after_s
    for casualty in casualties:
        feeds = casualty.summary.settled.feeds
        for feed in feeds:
            newest_s[feed.source] = max(feed.made_s, newest_s.get(feed.source, feed.made_s))
        worn = [feed for feed in feeds if feed.sensor_id in casualty.identity.sensors]
        last = max(worn, key=lambda feed: feed.made_s, default=None)
        if last and last.made_s < since_s and _needs_watching(casualty.state(now_s, offset_s)):
            unwatched[last.source].append(casualty.casualty_id)
    return [_words(source, sorted(names)) for source, names in sorted(unwatched.items())
            if newest_s[source] < since_s]


def _needs_watching(state: CasualtyState) -> bool:
    return state.stale and not (state.discharged or state.care.departure
                                or state.assessment.colour is Colour.BLACK)


def _words(source: str, names: list[str]) -> str:
    who = ', '.join(names[:MAX_NAMED])
    if len(names) > MAX_NAMED:
        who += f' and {len(names) - MAX_NAMED} more'
    return (f'nobody is watching {who}: their robot or monitor has gone silent'
            + f' ({source})' * bool(source))
