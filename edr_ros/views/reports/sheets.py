"""The handover list and the timeline as CSV that is safe in a spreadsheet."""
from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Sequence
from typing import TextIO

from edr_ros.support.text import spreadsheet_safe
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.incident.histories import History, Report
from edr_ros.views import wording
from edr_ros.views.reports.timeline import Moment, described_alarm, timeline
from edr_ros.views.wording import timestamp

HANDOVER_COLUMNS = (
    'casualty_id', 'colour', 'provisional', 'needs_attention', 'discharged', 'colour_since',
    'reason', 'protocol', 'unchecked', 'status', 'status_time',
    'last_breaths_per_minute', 'breaths_time', 'breaths_age_s',
    'last_beats_per_minute', 'beats_time', 'beats_age_s',
    'findings', 'notes', 'x_m', 'y_m', 'z_m', 'frame_id', 'last_entry_time', 'report_time',
    'attention', 'alarms', 'expectant', 'description', 'merged_ids', 'treatments',
    'tourniquet_since', 'tourniquet_min', 'vehicle', 'destination', 'departure_time', 'incident',
    'exercise', 'latitude', 'longitude')
TIMELINE_COLUMNS = (
    'time', 'casualty_id', 'kind', 'colour', 'provisional', 'needs_attention', 'detail',
    'breaths_per_minute', 'beats_per_minute', 'status', 'observer', 'recorded_time',
    'heart_events', 'attention', 'exercise')
_DEGREES = ('latitude', 'longitude')

_Row = dict[str, object]


def write_handover(report: Report, now_s: float, file: TextIO) -> None:
    """A row for each casualty."""
    times = {'last_entry_time': timestamp(report.last_entry_s), 'report_time': timestamp(now_s),
             'incident': report.about.name, 'exercise': report.about.exercise}
    rows = (_handover_row(history, now_s) | times for history in report.histories)
    _write(HANDOVER_COLUMNS, rows, file)


def write_timeline(report: Report, file: TextIO) -> None:
    """A row for each observation, alarm, change of triage and logged reading."""
    _write(TIMELINE_COLUMNS, (_timeline_row(moment) | {'exercise': report.about.exercise}
                              for moment in timeline(report)), file)


def _handover_row(history: History, now_s: float) -> _Row:
    assessment = history.assessment
    row = _category(assessment) | {
        'casualty_id': history.casualty_id,
        'discharged': history.state.discharged,
        'reason': assessment.reason,
        'protocol': str(assessment.protocol),
        'unchecked': ' '.join(assessment.unchecked),
        'findings': ' | '.join(
            f'{timestamp(each.time_s)} {wording.finding(history.state.findings, each.name)}'
            for each in history.findings),
        'notes': ' | '.join(f'{timestamp(entry.seen_s)} {entry.observation.note}'
                            for entry in history.standing_observations if entry.observation.note),
        'alarms': ' | '.join(described_alarm(each, timestamp) for each in history.own_alarms),
    }
    row |= _care(history, now_s)
    if history.changes:
        row['colour_since'] = timestamp(history.state.colour_since_s)
    if history.readings:
        newest = history.readings[-1]
        row.update(status=str(newest.reading.status), status_time=timestamp(newest.time_s))
    for what in ('breaths', 'beats'):
        if measured := history.last_rate(f'{what}_per_minute'):
            row[f'last_{what}_per_minute'] = measured.per_minute
            row[f'{what}_time'] = timestamp(measured.time_s)
            row[f'{what}_age_s'] = round(now_s - measured.time_s)
    if position := history.state.position:
        row.update(x_m=position.x, y_m=position.y, z_m=position.z, frame_id=position.frame_id)
    if place := history.state.place:
        row.update(latitude=place.latitude_deg, longitude=place.longitude_deg)
    return row


def _care(history: History, now_s: float) -> _Row:
    care = history.state.care
    row: _Row = {
        'expectant': history.assessment.expectant, 'description': care.description,
        'merged_ids': ' | '.join(care.merged_ids),
        'treatments': ' | '.join(f'{timestamp(each.seen_s)} {each.observation.treatment}'
                                 for each in history.standing_observations
                                 if each.observation.treatment)}
    if (since_s := care.tourniquet_s) is not None:
        row.update(tourniquet_since=timestamp(since_s), tourniquet_min=int(now_s - since_s) // 60)
    if left := care.departure:
        row.update(vehicle=left.vehicle, destination=left.destination,
                   departure_time=timestamp(left.time_s))
    return row


def _timeline_row(moment: Moment) -> _Row:
    row: _Row = {
        'time': timestamp(moment.time_s), 'casualty_id': moment.casualty_id, 'kind': moment.kind,
        'detail': moment.detail, 'observer': moment.observer,
        'recorded_time': timestamp(moment.recorded_s),
    }
    if moment.assessment:
        row.update(_category(moment.assessment))
    if reading := moment.reading:
        row.update(breaths_per_minute=reading.breaths_per_minute,
                   beats_per_minute=reading.beats_per_minute, status=str(reading.status),
                   heart_events=' '.join(reading.heart_events))
    return row


def _category(assessment: Assessment) -> _Row:
    return {'colour': str(assessment.colour), 'provisional': assessment.provisional,
            'needs_attention': assessment.needs_attention,
            'attention': str(assessment.attention) if assessment.attention else ''}


def _write(columns: Sequence[str], rows: Iterable[_Row], file: TextIO) -> None:
    writer = csv.DictWriter(file, columns, lineterminator='\n')
    writer.writeheader()
    for row in rows:
        writer.writerow({column: f'{value:.7f}' if column in _DEGREES else _cell(value)
                         for column, value in row.items()})


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return 'true' if value else 'false'
    if isinstance(value, float):
        return round(value, 2) if math.isfinite(value) else ''
    if isinstance(value, str):
        # Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon.
        return ';'.join(map(spreadsheet_safe, value.split(';')))
    return value
