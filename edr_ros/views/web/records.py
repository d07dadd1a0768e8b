"""Casualties as JSON. docs/web.md lists the fields, which other systems rely on."""
from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from edr_ros.monitor.reading import Reading, whole_range
from edr_ros.support.text import printable
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.causes import RESPONDER_REDS
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Findings, Observation, Position
from edr_ros.triage.places.geodesy import Place
from edr_ros.triage.pose import Pose
from edr_ros.triage.urgency import awaits_evacuation, evacuation_rank, rank
from edr_ros.views import wording
from edr_ros.views.legend import attention_mark, colour_word, traits
from edr_ros.views.roster import Listing

Record = dict[str, Any]
_REPORTED = (*RESPONDER_REDS, 'red')  # an earlier release does not say who made someone red


def record_of(listing: Listing) -> Record:
    """One casualty as JSON. Times are absolute, so a record does not change as it ages."""
    state, assessment = listing.state, listing.state.assessment
    reading, last = state.reading or Reading(), state.last_rate
    return {
        'casualty_id': state.casualty_id, 'name': printable(state.casualty_id),
        'colour': str(assessment.colour), 'word': colour_word(assessment),
        'provisional': assessment.provisional, 'needs_attention': assessment.needs_attention,
        'attention': str(assessment.attention) if assessment.attention else None,
        'mark': attention_mark(assessment),
        'reason': printable(assessment.reason), 'unchecked': list(assessment.unchecked),
        'child': state.is_child, 'traits': traits(state), 'protocol': str(assessment.protocol),
        'expectant': assessment.expectant, **_care_record(state),
        'colour_since_s': round(state.colour_since_s), 'rank': [state.discharged, *rank(state)],
        'has_patch': listing.age_s is not None, 'stale': listing.stale,
        'reading_s': round(state.reading_arrived_s) if listing.age_s is not None else None,
        'status': state.reading and str(reading.status),
        'breaths_per_minute': number(reading.breaths_per_minute, 1),
        'breaths_range_per_minute': (span := reading.inexact_per_minute) and [*whole_range(span)],
        'beats_per_minute': number(reading.beats_per_minute),
        'heart_events': list(map(str, reading.heart_events)),
        'last_breaths_per_minute': last and number(last.per_minute),
        'last_breaths_s': last and round(listing.now_s - last.age_s),
        'position': position_record(state.position, state.place), 'local': state.local,
        'discharged': state.discharged,
        'override_colour': state.override_colour and str(state.override_colour),
        'counted_per_minute': state.findings.breaths_per_minute,
        'found': '' if state.findings == Findings() else wording.observed(
            Observation('-', findings=state.findings)),
    }


def _care_record(state: CasualtyState) -> Record:
    care, findings = state.care, state.findings
    claim, left = care.claim, care.departure
    return {
        'bleeding': bool(findings.bleeding), 'description': printable(care.description),
        'counted_beats_per_minute': findings.beats_per_minute,
        'spo2_percent': findings.spo2_percent,
        'treatments': [{'treatment': each.word, 'time_s': round(each.time_s)}
                       for each in care.treatments],
        'tourniquet_s': care.tourniquet_s and round(care.tourniquet_s),
        'claim': claim and {'by': printable(claim.by), 'until_s': round(claim.until_s)},
        'departure': left and {'vehicle': printable(left.vehicle), 'time_s': round(left.time_s),
                               'destination': printable(left.destination)},
        'recheck_s': care.recheck_s and round(care.recheck_s),
        'sensors': list(care.sensors), 'merged_ids': list(care.merged_ids),
        'leave_rank': list(evacuation_rank(state)) if awaits_evacuation(state) else None}


def incident_record(about: About) -> Record:
    """The incident itself as JSON."""
    return {'incident_id': about.incident_id, 'name': printable(about.name),
            'exercise': about.exercise, 'closed': about.closed_s is not None,
            'protocol': about.protocol, 'local': bool(about.standby)}


def alarms_record(state: CasualtyState, sounding: Sequence[Alarm]) -> Record:
    """The fields of a casualty that tell of their alarms, of which these are sounding."""
    return {
        'alarm_s': max((alarm_s(each) for each in sounding), default=None),
        'alarms': [{'alarm_id': each.alarm_id, 'cause': str(each.cause),
                    'words': printable(each.words), 'onset_s': round(each.onset_s, 1),
                    'sounding': each in sounding, 'reported': each.cause in _REPORTED,
                    'silenced_s': each.silenced_s and round(each.silenced_s, 1),
                    'silenced_by': printable(each.silenced_by)} for each in state.alarms]}


def alarm_s(alarm: Alarm) -> float:
    """The number by which `/api/silence` names an alarm."""
    return round(alarm.raised_s, 3)


def position_record(position: Position | None, place: Place | None = None) -> Record | None:
    """A position as JSON, rounded to a centimetre, and with its place on the Earth if known."""
    if position is None:
        return None
    return {'x': round(position.x, 2), 'y': round(position.y, 2), 'z': round(position.z, 2),
            'frame_id': position.frame_id.removeprefix('/'),
            **({'latitude': round(place.latitude_deg, 7),
                'longitude': round(place.longitude_deg, 7)} if place else {})}


def pose_record(pose: Pose) -> Record:
    """A robot's pose as JSON."""
    return {**(position_record(pose.position) or {}), 'yaw_rad': round(pose.yaw_rad, 2)}


def number(value: float, decimals: int | None = None) -> float | None:
    """The rounded value, or None if it is not finite, since JSON has no NaN."""
    return round(value, decimals) if math.isfinite(value) else None
