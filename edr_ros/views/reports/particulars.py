"""What a hand-over says of one casualty, as labelled lines."""
from __future__ import annotations

from collections.abc import Callable, Iterator

from edr_ros.monitor.status import Status
from edr_ros.triage.incident.histories import History, Measured
from edr_ros.views import wording
from edr_ros.views.legend import tourniquet_words
from edr_ros.views.reports.timeline import described_alarm

Clock = Callable[[float], str]  # puts a time into words
Line = tuple[str, str]


def particulars(history: History, at: Clock, dated: Clock | None = None) -> list[Line]:
    """The lines. `dated` is for the times whose age matters, and is otherwise `at`."""
    return [*_triage(history, dated or at), *_vitals(history, dated or at),
            *_reports(history, at, dated or at)]


def tourniquet(history: History, now_s: float) -> str:
    """Such as 'on since 14:05, 72 min at this report'. It is empty without one."""
    if (since_s := history.state.care.tourniquet_s) is None:
        return ''
    running = tourniquet_words(history.state, now_s).removeprefix('tourniquet ')
    return f'on since {wording.time_of_day(since_s)}, {running} at this report'


def by(observer: str) -> str:
    """Such as ' by Kim'. It is empty for nobody."""
    return f' by {observer}' if observer else ''


def _triage(history: History, dated: Clock) -> Iterator[Line]:
    assessment, care = history.assessment, history.state.care
    if care.description:
        yield 'Known by', care.description
    if care.merged_ids:
        yield 'Also', ', '.join(care.merged_ids)
    if left := care.departure:
        yield 'Left', f'in {left.vehicle} for {left.destination}, at {dated(left.time_s)}'
    if history.changes:
        yield 'Since', dated(history.state.colour_since_s)
    yield 'Reason', assessment.reason
    yield 'Protocol', wording.PROTOCOLS[assessment.protocol]
    if assessment.unchecked:
        yield 'Unchecked', ', '.join(assessment.unchecked)


def _vitals(history: History, dated: Clock) -> Iterator[Line]:
    """Why the newest reading has no rate, if so, and then the last rates."""
    if not history.readings:
        yield 'Patch', 'no readings'
        return
    newest = history.readings[-1]
    if newest.reading.status is not Status.OK:
        yield 'Patch', f'{newest.reading.status.description}, at {dated(newest.time_s)}'
    for label, name, decimals in (('Breathing', 'breaths_per_minute', 1),
                                  ('Heart', 'beats_per_minute', 0)):
        yield label, _rate(history.last_rate(name), decimals, newest.time_s, dated)


def _reports(history: History, at: Clock, dated: Clock) -> Iterator[Line]:
    for finding in history.findings:
        words = wording.finding(history.state.findings, finding.name)
        yield 'Finding', f'{words}, at {dated(finding.time_s)}{by(finding.observer)}'
    seen = [(each.seen_s, each.observation) for each in history.standing_observations]
    yield from (('Treatment', f'{wording.treatment(each.treatment)}, at {dated(time_s)}'
                 + by(each.observer)) for time_s, each in seen if each.treatment)
    yield from (('Note', f'{at(time_s)}{by(each.observer)}: {each.note}')
                for time_s, each in seen if each.note)
    yield from (('Alarm', described_alarm(each, at)) for each in history.own_alarms)
    if not history.state.care.departure:
        position = history.state.position
        yield 'Position', wording.place(position) if position else 'not known'
        if place := history.state.place:
            yield 'On a map', f'{place.latitude_deg:.6f}, {place.longitude_deg:.6f}'


def _rate(measured: Measured | None, decimals: int, newest_s: float, dated: Clock) -> str:
    if measured is None:
        return 'no rate recorded'
    rate = f'{measured.per_minute:.{decimals}f} a minute at {dated(measured.time_s)}'
    return f'was {rate}' if measured.time_s >= newest_s else f'NO RATE; earlier it was {rate}'
