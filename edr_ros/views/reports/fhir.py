"""A report as a FHIR R4 bundle: a Patient for each casualty, with what was seen and done.

Ids follow from the journal's entries, so a later export repeats the ids of an earlier one and a
receiver can tell what it already has.
"""
from __future__ import annotations

import math
import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from edr_ros.monitor.status import Status
from edr_ros.support.text import printable
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.entries import Assessed, Missed
from edr_ros.triage.incident.histories import History, Report, Sampled
from edr_ros.triage.observation import Colour
from edr_ros.triage.record import Observed
from edr_ros.views import wording
from edr_ros.views.legend import attention_words
from edr_ros.views.reports.timeline import described_observations
from edr_ros.views.wording import timestamp

Json = dict[str, Any]

LOINC = 'http://loinc.org'
SNOMED = 'http://snomed.info/sct'
UCUM = 'http://unitsofmeasure.org'
CATEGORIES = 'http://terminology.hl7.org/CodeSystem/observation-category'
ABSENT_REASONS = 'http://terminology.hl7.org/CodeSystem/data-absent-reason'
PURPOSES = 'http://terminology.hl7.org/CodeSystem/v3-ActReason'
ENCOUNTER_CLASSES = 'http://terminology.hl7.org/CodeSystem/v3-ActCode'
URIS = 'urn:ietf:rfc:3986'
PROFILES = 'http://hl7.org/fhir/StructureDefinition'

_NAMESPACE = uuid.UUID('6f0c3b0e-52d1-4c7a-9b55-1e8d4a7f2c93')
# The colours are coded in a system of this package's own. LOINC's colours grade acuity, which is
# another scale: its black says that no resuscitation was tried.
COLOURS = _NAMESPACE.urn

_COLOUR_NAMES = {
    Colour.GREEN: 'Green (minor)', Colour.YELLOW: 'Yellow (delayed)',
    Colour.RED: 'Red (immediate)', Colour.BLACK: 'Black (deceased or expectant)',
}
_EXERCISE = {'system': PURPOSES, 'code': 'HTEST', 'display': 'test health data'}
_WITHDRAWN = 'entered-in-error'
_FAULTS = (Status.LEAD_OFF, Status.SIGNAL_LOST, Status.NOISY, Status.ERROR, Status.CONFLICT)


@dataclass(frozen=True)
class _VitalSign:
    field: str  # of Reading
    loinc: str
    name: str
    unit: str
    profile: str
    code: str = '/min'  # of the unit


_BREATHING = _VitalSign('breaths_per_minute', '9279-1', 'Respiratory rate', 'breaths/minute',
                        'resprate')
_HEART = _VitalSign('beats_per_minute', '8867-4', 'Heart rate', 'beats/minute', 'heartrate')
_OXYGEN = _VitalSign('spo2_percent', '2708-6', 'Oxygen saturation in Arterial blood', '%',
                     'oxygensat', '%')


def bundle(report: Report, now_s: float, transaction: bool = False) -> Json:
    """The bundle, ready for `json.dump`: a collection to keep, or a transaction to post."""
    result: Json = {'resourceType': 'Bundle', 'timestamp': timestamp(now_s),
                    'type': 'transaction' if transaction else 'collection'}
    if report.identity:
        # Every incident has its own A1, so a casualty's id is unique only together with this.
        incident = uuid.uuid5(_NAMESPACE, ascii(report.identity))
        entries = [entry for history in (*report.histories, *report.unlisted)
                   if history.state.listed or history.changes
                   for entry in _entries(history, incident, report.about)]
        for entry in entries if report.about.exercise else ():
            entry['resource'].setdefault('meta', {})['security'] = [_EXERCISE]
        result['entry'] = list(map(_posted, entries)) if transaction else entries
    if report.about.exercise:
        result['meta'] = {'security': [_EXERCISE]}
    return result


def _posted(entry: Json) -> Json:
    """The entry as a conditional create, so that posting a later export adds only what is new.

    It is found by its UUID, which needs no escaping in a search. The server gives the id.
    """
    resource = {name: value for name, value in entry['resource'].items() if name != 'id'}
    own = {'system': URIS, 'value': entry['fullUrl']}
    if own not in resource['identifier']:
        resource['identifier'] = [*resource['identifier'], own]
    kind, search = resource['resourceType'], f'identifier={URIS}|{entry["fullUrl"]}'
    request = {'method': 'POST', 'url': kind, 'ifNoneExist': search}
    if resource.get('status') == _WITHDRAWN:  # it must replace a copy that was posted before
        request = {'method': 'PUT', 'url': f'{kind}?{search}'}
    return {'fullUrl': entry['fullUrl'], 'resource': resource, 'request': request}


def _entries(history: History, incident: uuid.UUID, about: About) -> Iterator[Json]:
    patient = uuid.uuid5(incident, ascii(history.casualty_id))
    label = _string(history.casualty_id)
    yield _entry('Patient', patient, {'identifier': [
        {'use': 'temp', 'system': incident.urn, 'value': label},
        *({'use': 'old', 'system': incident.urn, 'value': _string(each)}
          for each in history.state.care.merged_ids)]})
    numbers: Counter[tuple[str, str]] = Counter()
    for kind, origin, body in (*_observations(history), *_care(history, about)):
        # Entries are numbered under the id that they came with, so that a merge renumbers none.
        key = kind if kind[-1].isdigit() else f'{kind} {numbers[kind, origin]}'
        numbers[kind, origin] += 1
        identity = uuid.uuid5(patient, key if origin == history.casualty_id else f'{key} {origin}')
        if body is not None:
            yield _entry(body.pop('resourceType', 'Observation'), identity, {
                'identifier': [{'system': URIS, 'value': identity.urn}],
                'subject': {'reference': patient.urn, 'type': 'Patient', 'display': label},
                **body})


def _observations(history: History) -> Iterator[tuple[str, str, Json | None]]:
    """Each Observation, with its kind and the id that it came under. None only takes a number."""
    mistaken, withdrawn = history.mistaken_changes, {'status': _WITHDRAWN}
    for change in history.changes:
        yield 'triage', change.casualty_id, _triage(change) | (
            withdrawn if change in mistaken or not history.state.listed else {})
    for sampled, status in [*((each, {}) for each in history.readings),
                            *((each, withdrawn) for each in history.disowned)]:
        for sign in (_BREATHING, _HEART):
            yield (f'{sign.loinc} {sampled.number}', sampled.casualty_id,
                   _from_ecg(sign, sampled) | status)
    for missed in history.missed:
        yield 'missed', missed.casualty_id, _missed(missed)
    for entry, words in described_observations(history):
        observation, findings = entry.observation, entry.observation.findings
        common: Json = dict(withdrawn) if observation.observation_id in history.withdrawn else {}
        if observation.observer:
            common['performer'] = [{'display': _string(observation.observer)}]
        yield 'responder', entry.casualty_id, _from_responder(entry, words) | common
        for kind, sign, how in (
                ('counted', _BREATHING, 'Estimated' if findings.rate_estimated else 'Counted'),
                ('pulse', _HEART, 'Estimated' if findings.pulse_estimated else 'Counted'),
                ('oxygen', _OXYGEN, 'Measured')):
            value = getattr(findings, sign.field)
            yield kind, entry.casualty_id, value and (
                _vital_sign(sign, entry.seen_s, f'{how} by a responder') | _quantity(sign, value)
                | common)
    for each in history.alarms:
        yield 'alarm', each.casualty_id, {
            'status': _WITHDRAWN if each.is_mistaken else 'final',
            'code': {'text': 'Alarm at the scene'},
            'effectiveDateTime': timestamp(each.alarm.onset_s),
            'issued': timestamp(each.sounded_s), 'valueString': _string(each.alarm.words)}


def _care(history: History, about: About) -> Iterator[tuple[str, str, Json | None]]:
    """Likewise, a Procedure for each treatment and an Encounter for each departure."""
    for entry in history.observations:
        observation, time = entry.observation, timestamp(entry.seen_s)
        is_withdrawn = observation.observation_id in history.withdrawn
        if observation.treatment:
            yield 'treatment', entry.casualty_id, {
                'resourceType': 'Procedure', 'status': _WITHDRAWN if is_withdrawn else 'completed',
                'code': {'text': wording.treatment(observation.treatment)},
                'performedDateTime': time,
                **({'performer': [{'actor': {'display': _string(observation.observer)}}]}
                   if observation.observer else {})}
        if left := observation.departure:
            yield 'departure', entry.casualty_id, {
                'resourceType': 'Encounter', 'status': _WITHDRAWN if is_withdrawn else 'finished',
                'class': {'system': ENCOUNTER_CLASSES, 'code': 'FLD', 'display': 'field'},
                'type': [{'text': _string(about.title or 'Mass-casualty incident')}],
                'period': {'end': time},
                'hospitalization': {'destination': {'display': _string(left.destination)}},
                'location': [{'location': {'display': _string(left.vehicle)}}]}


def _triage(change: Assessed) -> Json:
    assessment = change.assessment
    remarks = [assessment.reason, 'Expectant, and not dead' * assessment.expectant]
    if assessment.unchecked:
        remarks.append(f'Steps not checked: {", ".join(assessment.unchecked)}')
    if assessment.needs_attention:
        remarks.append(attention_words(assessment).capitalize())
    body: Json = {
        'status': 'preliminary' if assessment.provisional else 'final',
        'category': [_concept(CATEGORIES, 'survey', 'Survey')],
        'code': _concept(SNOMED, '273887006', 'Triage index', 'Mass-casualty triage category'),
        'effectiveDateTime': timestamp(change.time_s),
        'method': {'text': wording.PROTOCOLS[assessment.protocol]},
        'note': [{'text': _string(remark)} for remark in remarks if remark],
    }
    if assessment.colour is Colour.UNKNOWN:
        return body | _absent('temp-unknown', 'not triaged yet')
    name = _COLOUR_NAMES[assessment.colour]
    return body | {'valueCodeableConcept': _concept(COLOURS, str(assessment.colour), name)}


def _from_ecg(sign: _VitalSign, sampled: Sampled) -> Json:
    body = _vital_sign(sign, sampled.time_s, 'Derived from a single-lead ECG')
    status = sampled.reading.status
    if math.isfinite(per_minute := getattr(sampled.reading, sign.field)):
        return body | _quantity(sign, per_minute)
    if status is Status.OK:
        # The status covers only the breathing rate, so the heart rate may still be missing.
        return body | _absent('unknown', 'not measured')
    code = 'error' if status in _FAULTS else 'unknown'
    return body | _absent('temp-unknown' if status is Status.WARMING_UP else code,
                          status.description)


def _missed(entry: Missed) -> Json:
    return {'status': 'final', 'code': {'text': 'Alarm from the ECG, heard late'},
            'effectiveDateTime': timestamp(entry.onset_s), 'issued': timestamp(entry.time_s),
            'valueString': _string(entry.words)}


def _from_responder(entry: Observed, words: str) -> Json:
    # Not an Observation.note, since receivers render that as Markdown.
    return {'status': 'final', 'category': [_concept(CATEGORIES, 'exam', 'Exam')],
            'code': {'text': 'Observation at the scene'},
            'effectiveDateTime': timestamp(entry.seen_s), 'valueString': _string(words)}


def _vital_sign(sign: _VitalSign, time_s: float, method: str) -> Json:
    return {'meta': {'profile': [f'{PROFILES}/{sign.profile}']}, 'status': 'final',
            'category': [_concept(CATEGORIES, 'vital-signs', 'Vital Signs')],
            'code': _concept(LOINC, sign.loinc, sign.name),
            'effectiveDateTime': timestamp(time_s), 'method': {'text': method}}


def _quantity(sign: _VitalSign, per_minute: float) -> Json:
    return {'valueQuantity': {'value': round(per_minute, 1), 'unit': sign.unit, 'system': UCUM,
                              'code': sign.code}}


def _absent(code: str, why: str) -> Json:
    return {'dataAbsentReason': {'coding': [{'system': ABSENT_REASONS, 'code': code}],
                                 'text': why}}


def _concept(system: str, code: str, display: str, text: str = '') -> Json:
    return {'coding': [{'system': system, 'code': code, 'display': display}],
            'text': text or display}


def _entry(kind: str, identity: uuid.UUID, body: Json) -> Json:
    return {'fullUrl': identity.urn,
            'resource': {'resourceType': kind, 'id': str(identity), **body}}


def _string(text: str) -> str:
    """Users' text as a FHIR string, which has no control characters and is never blank."""
    text = printable(text)
    return text if text.strip() else ascii(text)
