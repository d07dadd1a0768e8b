"""Which of two triage nodes that run at once is the post. The other stands by."""
from __future__ import annotations

from edr_ros.triage.incident.about import About

TIE_S = 3.0  # two ages that are this near cannot be told apart, since messages take time
TIE_BREAK_S = 3.0  # if neither has given way for this long, the ids of their runs decide


def gives_way(ours: About, theirs: About, rivals_for_s: float) -> bool:
    """Whether we should. It needs no agreement of clocks."""
    if _standing(ours) != _standing(theirs):
        return _standing(ours) < _standing(theirs)
    if ours.incident_id == theirs.incident_id and ours.term != theirs.term:
        return ours.term < theirs.term
    lead_s = ours.age_s - theirs.age_s
    if lead_s < -TIE_S:
        return True
    # The other sees our lead a little differently, so this covers all in which it may see a tie.
    return lead_s <= 2 * TIE_S and rivals_for_s >= TIE_BREAK_S and ours.sender < theirs.sender


def _standing(about: About) -> tuple[bool, bool]:
    return about.closed_s is None, not about.exercise
