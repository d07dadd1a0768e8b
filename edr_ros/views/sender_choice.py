"""Whose word a viewer shows, so that it never flips between two triage nodes.

It keeps to one post while that is heard. Only with no post does it take the standbys' word.
"""
from __future__ import annotations

import math
from dataclasses import replace

from edr_ros.support.bounded import keep_newest
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.urgency import rank

KEPT_S = 2.5  # a post speaks each second
LOST_S = 5.0  # longer than a standby or a post takes to repeat a casualty
CATCH_UP_S = 20.0  # a post that is back takes this long to hear what happened without it
MAX_CASUALTIES, MAX_STANDBYS = 10_000, 64


class SenderChoice:
    """Its times are on a steady clock."""

    def __init__(self) -> None:
        self._post, self._post_s, self._any_post_s = '', -math.inf, -math.inf
        self._standbys: dict[str, tuple[About, float]] = {}
        self._shown: dict[str, tuple[str, tuple[float, ...], float]] = {}

    def takes_post(self, sender: str, now_s: float) -> bool:
        """Whether to take a message from this post."""
        if sender != self._post and now_s - self._post_s <= KEPT_S:
            return False
        self._post, self._post_s, self._any_post_s = sender, now_s, now_s
        return True

    def awaits_catch_up(self, state: CasualtyState, now_s: float) -> bool:
        """Whether this state of the post's would end a local red that it has yet to hear of."""
        if (shown := self._shown.get(state.casualty_id)) is None:
            return False
        _, (is_discharged, group, *_), heard_s = shown
        if not (is_discharged or group) and rank(state)[0] and now_s - heard_s < CATCH_UP_S:
            return True
        del self._shown[state.casualty_id]
        return False

    def note_older_post(self, now_s: float) -> None:
        """One of an earlier release has spoken. It does not say who it is."""
        self._any_post_s = now_s

    def local_about(self, about: About, now_s: float) -> About | None:
        """The incident as all the standbys have it, or None while a post is heard."""
        keep_newest(self._standbys, about.standby, (about, now_s), MAX_STANDBYS)
        if now_s - self._any_post_s <= LOST_S:
            return None
        heard = [each for _, (each, heard_s) in sorted(self._standbys.items())
                 if now_s - heard_s <= LOST_S]
        names = ' and '.join(each.standby for each in heard)
        problems = [f'The post is not heard. Colours marked LOCAL are from {names} alone, and '
                    'findings wait there.', *(text for each in heard for text in each.problems)]
        return replace(next((each for each in heard if each.incident_id), heard[0]),
                       problems=tuple(problems), acknowledged=about.acknowledged,
                       robots=tuple(robot for each in heard for robot in each.robots))

    def takes_local(self, sender: str, state: CasualtyState, now_s: float) -> bool:
        """Of two standbys that speak of one casualty, the more urgent is shown."""
        own = (state.discharged, *rank(state)[:3], state.stale)
        shown, theirs, heard_s = self._shown.get(state.casualty_id, (sender, own, now_s))
        if now_s - self._any_post_s <= LOST_S or (
                shown != sender and now_s - heard_s <= LOST_S and own >= theirs):
            return False
        keep_newest(self._shown, state.casualty_id, (sender, own, now_s), MAX_CASUALTIES)
        return True
