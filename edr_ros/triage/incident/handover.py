"""Reds that rest on readings which a post does not have reach it as overrides."""
from __future__ import annotations

import uuid
from collections.abc import Mapping

from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.standby_notes import StandbyNotes
from edr_ros.triage.observation import MAX_REASON_LENGTH, Colour, Observation
from edr_ros.triage.record import TRIAGE


def lacks_red(incident: Incident, notes: StandbyNotes, state: CasualtyState) -> bool:
    """Whether the last post held them red by a patch, and nothing here holds or has ended that."""
    if state.assessment.colour is Colour.BLACK or notes.reds.keys().isdisjoint(
            [state.casualty_id, *state.care.merged_ids]):
        return False
    standing = incident.casualties[state.casualty_id].standing
    is_reassessed = standing.reassessed_s - incident.clock.offset_s > notes.reds_s
    return not (standing.reds or is_reassessed)


def inherited_reds(incident: Incident, notes: StandbyNotes, now_s: float) -> dict[str, str]:
    """Those of the last post's that this record lacks, each with its cause."""
    casualties = incident.casualties
    return {name: why for name, why in notes.reds.items() if name not in casualties or lacks_red(
        incident, notes, incident.state(casualties.links.casualty_of(name), now_s))}


def own_reds(incident: Incident, now_s: float, before_s: float) -> dict[str, str]:
    """Those that this record holds by a patch, and that were red before that time."""
    return {state.casualty_id: why for state in incident.states(now_s)
            if state.colour_since_s <= before_s and (why := incident.patch_red(state))}


def as_overrides(reds: Mapping[str, str], now_s: float, occasion: object) -> list[Observation]:
    """Their ids follow from the occasion, so that each counts once however often it is sent."""
    return [Observation(
        name, now_s, override_colour=Colour.RED, observer=TRIAGE,
        override_reason=f'a patch showed {why} before this post heard of it'[:MAX_REASON_LENGTH],
        observation_id=uuid.uuid5(uuid.NAMESPACE_OID, ascii((name, occasion))).hex)
        for name, why in reds.items()]
