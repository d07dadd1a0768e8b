"""The handover list and the timeline as text, for a terminal or a printer."""
from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from edr_ros.monitor.status import Status
from edr_ros.support.text import printable
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.incident.histories import History, Measured, Report
from edr_ros.triage.incident.log import VITALS_ENTRY_S
from edr_ros.views import wording
from edr_ros.views.legend import attention_words
from edr_ros.views.reports.timeline import Moment, described_alarm, timeline

QUIET_S = 2 * VITALS_ENTRY_S  # one working patch makes entries more often than this
LATE_S = 5.0  # an observation that took longer to arrive says so in the timeline


def heading_lines(report: Report, now_s: float) -> Iterator[str]:
    """When the report was made, and how old its facts are."""
    yield f'Incident report, made {_time(now_s)}'
    if report.identity is None:
        yield 'The journal has no entries.'
        return
    yield f'First entry: {_time(report.first_entry_s)}'
    yield f'Last entry:  {_dated(report.last_entry_s, now_s)}'
    if report.clock_was_set:
        yield 'The clock was set during this incident. Times are corrected to their true order.'
    if abs(now_s - report.last_entry_s) > QUIET_S:
        yield 'NOT CURRENT: all below is as it stood at the last entry.'


def handover_lines(report: Report, now_s: float) -> Iterator[str]:
    """The count of each colour, then a paragraph for each casualty."""
    histories = [each for each in report.histories if not each.is_void]
    counts = Counter('discharged' if history.state.discharged else str(history.assessment.colour)
                     for history in histories)
    totals = ', '.join(f'{count} {name}' for name, count in counts.items())
    yield ''
    yield f'HANDOVER, most urgent first: {totals or "no casualties"}'
    for history in histories:
        discharged = ', DISCHARGED' if history.state.discharged else ''
        yield ''
        yield f'{_category(history.assessment)}{discharged}: {printable(history.casualty_id)}'
        for label, text in _particulars(history, now_s):
            yield f'  {label:<11}{printable(text)}'


def timeline_lines(report: Report) -> Iterator[str]:
    """A line for each observation, alarm and change of triage."""
    yield ''
    yield 'TIMELINE'
    yield ''
    for moment in timeline(report):
        if moment.kind != 'vitals':
            yield printable(f'{_time(moment.time_s)}  {moment.casualty_id}  {_happening(moment)}')


def _particulars(history: History, now_s: float) -> Iterator[tuple[str, str]]:
    assessment, position = history.assessment, history.state.position
    if history.changes:
        yield 'Since', _dated(history.state.colour_since_s, now_s)
    yield 'Reason', assessment.reason
    yield 'Protocol', wording.PROTOCOLS[assessment.protocol]
    if assessment.unchecked:
        yield 'Unchecked', ', '.join(assessment.unchecked)
    yield from _vitals(history, now_s)
    for finding in history.findings:
        words = wording.finding(history.state.findings, finding.name)
        yield 'Finding', f'{words}, at {_dated(finding.time_s, now_s)}{_by(finding.observer)}'
    for entry in history.standing_observations:
        if entry.observation.note:
            by = _by(entry.observation.observer)
            yield 'Note', f'{_time(entry.seen_s)}{by}: {entry.observation.note}'
    yield from (('Alarm', described_alarm(each, _time)) for each in history.alarms)
    yield 'Position', wording.place(position) if position else 'not known'


def _vitals(history: History, now_s: float) -> Iterator[tuple[str, str]]:
    """The vitals' lines: why the newest reading has no rate, if so, and then the last rates."""
    if not history.readings:
        yield 'Patch', 'no readings'
        return
    newest = history.readings[-1]
    if newest.reading.status is not Status.OK:
        yield 'Patch', f'{newest.reading.status.description}, at {_dated(newest.time_s, now_s)}'
    for label, name, decimals in (('Breathing', 'breaths_per_minute', 1),
                                  ('Heart', 'beats_per_minute', 0)):
        yield label, _rate(history.last_rate(name), decimals, newest.time_s, now_s)


def _rate(measured: Measured | None, decimals: int, newest_s: float, now_s: float) -> str:
    if measured is None:
        return 'no rate recorded'
    rate = f'{measured.per_minute:.{decimals}f} a minute at {_dated(measured.time_s, now_s)}'
    return f'was {rate}' if measured.time_s >= newest_s else f'NO RATE; earlier it was {rate}'


def _happening(moment: Moment) -> str:
    if moment.assessment:
        return f'{_category(moment.assessment)}: {moment.detail}'
    late = moment.recorded_s - moment.time_s > LATE_S
    arrival = f' (arrived {_time(moment.recorded_s)})' if late else ''
    if moment.kind == 'missed':
        return f'heard late{arrival}: {moment.detail}'
    if moment.kind == 'alarm':
        return f'alarm {moment.detail}'
    withdrawn = ', WITHDRAWN' if moment.kind == 'withdrawn' else ''
    return f'observed{_by(moment.observer)}{arrival}{withdrawn}: {moment.detail}'


def _category(assessment: Assessment) -> str:
    return (assessment.colour.name + (', provisional' if assessment.provisional else '')
            + f', {attention_words(assessment).upper()}' * assessment.needs_attention)


def _by(observer: str) -> str:
    return f' by {observer}' if observer else ''


def _dated(time_s: float, now_s: float) -> str:
    return f'{_time(time_s)} ({wording.age(now_s - time_s)})'


def _time(time_s: float) -> str:
    return wording.timestamp(time_s, ' ')
