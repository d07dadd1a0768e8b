"""The handover list and the timeline as text, for a terminal or a printer."""
from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from edr_ros.support.text import printable
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.incident.histories import Report
from edr_ros.triage.incident.log import VITALS_ENTRY_S
from edr_ros.views import wording
from edr_ros.views.evacuation import count_words, counts, destination_words
from edr_ros.views.legend import attention_words
from edr_ros.views.reports.particulars import by, particulars, tourniquet
from edr_ros.views.reports.timeline import Moment, timeline

QUIET_S = 2 * VITALS_ENTRY_S  # one working patch makes entries more often than this
LATE_S = 5.0  # an observation that took longer to arrive says so in the timeline


def heading_lines(report: Report, now_s: float) -> Iterator[str]:
    """When the report was made, and how old its facts are."""
    yield f'Incident report, made {_time(now_s)}'
    if report.about.title:
        yield printable(report.about.title)
    if report.identity is None:
        yield 'The journal has no entries.'
        return
    yield f'First entry: {_time(report.first_entry_s)}'
    yield f'Last entry:  {_dated(report.last_entry_s, now_s)}'
    if report.about.closed_s is not None:
        yield f'Closed:      {_time(report.about.closed_s)}'
    if report.clock_was_set:
        yield 'The clock was set during this incident. Times are corrected to their true order.'
    if abs(now_s - report.last_entry_s) > QUIET_S:
        yield 'NOT CURRENT: all below is as it stood at the last entry.'


def handover_lines(report: Report, now_s: float) -> Iterator[str]:
    """The count of each colour, then a paragraph for each casualty."""
    states = [history.state for history in report.histories]
    gone = Counter('left' if state.care.departure else 'discharged'
                   for state in states if state.discharged)
    totals = count_words(counts(state for state in states if not state.discharged) | gone)
    yield ''
    yield f'HANDOVER, most urgent first: {totals or "no casualties"}'
    yield from (printable(f'Left for {each}') for each in destination_words(states))
    for history in report.histories:
        state = history.state
        away = (', LEFT' if state.care.departure else ', DISCHARGED') * state.discharged
        yield ''
        yield f'{_category(history.assessment)}{away}: {printable(history.casualty_id)}'
        for label, text in [('Tourniquet', tourniquet(history, now_s)),
                            *particulars(history, _time, lambda time_s: _dated(time_s, now_s))]:
            if text:
                yield f'  {label:<11}{printable(text)}'


def timeline_lines(report: Report) -> Iterator[str]:
    """A line for each observation, alarm and change of triage."""
    yield ''
    yield 'TIMELINE'
    yield ''
    for moment in timeline(report):
        if moment.kind != 'vitals':
            yield printable(f'{_time(moment.time_s)}  {moment.casualty_id}  {happening(moment)}')


def happening(moment: Moment) -> str:
    """One moment of the timeline, in words."""
    if moment.assessment:
        return f'{_category(moment.assessment)}: {moment.detail}'
    late = moment.recorded_s - moment.time_s > LATE_S
    arrival = f' (arrived {_time(moment.recorded_s)})' if late else ''
    if moment.kind == 'missed':
        return f'heard late{arrival}: {moment.detail}'
    if moment.kind == 'alarm':
        return f'alarm {moment.detail}'
    withdrawn = ', WITHDRAWN' if moment.kind == 'withdrawn' else ''
    return f'observed{by(moment.observer)}{arrival}{withdrawn}: {moment.detail}'


def _category(assessment: Assessment) -> str:
    return (assessment.colour.name + ', expectant' * assessment.expectant
            + (', provisional' if assessment.provisional else '')
            + f', {attention_words(assessment).upper()}' * assessment.needs_attention)


def _dated(time_s: float, now_s: float) -> str:
    return f'{_time(time_s)} ({wording.age(now_s - time_s)})'


def _time(time_s: float) -> str:
    return wording.timestamp(time_s, ' ')
