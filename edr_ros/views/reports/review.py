"""The report as one page of HTML that needs nothing else: the review, and the hand-over cards."""
from __future__ import annotations

import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

from edr_ros.triage.incident.histories import Report
from edr_ros.views import wording
from edr_ros.views.evacuation import by_destination, counts
from edr_ros.views.legend import CATEGORIES, category
from edr_ros.views.reports import charts, pages
from edr_ros.views.reports.cards import badge, card
from edr_ros.views.reports.figures import LEFT, counts_over_time, first_response_s, waits_of
from edr_ros.views.reports.markup import Content, Markup, table, tag
from edr_ros.views.reports.particulars import by
from edr_ros.views.reports.timeline import timeline

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    'content="default-src \'none\'; style-src \'unsafe-inline\'">')
_NONE = '\N{EN DASH}'


def page(report: Report, now_s: float, part: str | None = None) -> str:
    """The whole report; or as `part`, only the 'handover' cards or only the 'timeline'."""
    title, *facts = pages.heading_lines(report, now_s)
    sections: list[Content] = []
    if part is None and report.histories:
        sections += [*_counts(report), *_waits(report), *_alarms(report)]
    if part == 'timeline':
        sections.append(_timeline(report))
    else:
        sections.append(tag('section', [tag('h2', 'Hand-over cards')] * (part is None), (
            card(each, report, now_s) for each in report.histories),
            tag('p', 'In the trends, a dashed line is a triage limit and an upright line is a '
                'treatment. Rates from a patch are derived from a single-lead ECG.',
                class_='quiet'), class_='cards' * (part is None)))
    style = Markup(Path(__file__).with_name('review.css').read_text(encoding='utf-8'))
    name = report.about.title or 'Incident'
    return '<!doctype html>\n' + tag(
        'html', tag('head', _HEAD, tag('title', name), tag('style', style)),
        tag('body', tag('h1', name, class_='exercise' * report.about.exercise),
            tag('p', '\n'.join(each for each in (title, *facts) if each != name), class_='quiet'),
            sections), lang='en') + '\n'


def _counts(report: Report) -> Iterator[Content]:
    states = [each.state for each in report.histories]
    places = [('At the scene', counts(each for each in states
                                      if not (each.discharged or each.care.departure))),
              *by_destination(states).items(),
              ('Discharged', counts(each for each in states
                                    if each.discharged and not each.care.departure))]
    names = list(everyone := counts(states))
    yield tag('h2', 'Where they are')
    yield tag('div', table(['', *names, 'all'], (
        [place, *(str(found.get(name, _NONE)) for name in names), str(sum(found.values()))]
        for place, found in [*places, ('Everyone', everyone)] if found), ''), class_='numbers')
    if steps := counts_over_time(report):
        order = [each for each in (*CATEGORIES, LEFT) if any(found[each] for _, found in steps)]
        yield tag('h2', 'Counts over time')
        yield tag('figure', charts.stacked_counts(steps, order, report.last_entry_s),
                  tag('figcaption', (badge(each) for each in order)))


def _waits(report: Report) -> Iterator[Content]:
    waits = [(each, waits_of(each)) for each in report.histories]
    rows = []
    for name in counts(each.state for each in report.histories):
        theirs = [wait for each, wait in waits if category(each.assessment) == name]
        rows.append([badge(name), str(len(theirs)), *(
            _spread([end_s - wait.found_s for wait in theirs
                     if (end_s := getattr(wait, field)) is not None])
            for field in ('triaged_s', 'left_s'))])
    yield tag('h2', 'Times to first triage and to departure')
    yield tag('p', "Each counts from a casualty's first reading or report. Triage is a "
              "responder's first finding. The colour is their last.", class_='quiet')
    yield table(['Colour', 'Casualties', 'To first triage', 'To departure'], rows, '')
    yield table(['Casualty', 'Colour', 'Found', 'To first triage', 'To departure', 'Left in'], (
        [each.casualty_id, badge(category(each.assessment)), _clock(wait.found_s),
         _after(wait.found_s, wait.triaged_s), _after(wait.found_s, wait.left_s),
         f'{left.vehicle} for {left.destination}' if (left := each.state.care.departure)
         else _NONE] for each, wait in sorted(waits, key=lambda each: each[1].found_s)
        if wait.found_s < float('inf')), '')


def _alarms(report: Report) -> Iterator[Content]:
    alarms = sorted(((history, each, first_response_s(history, each))
                     for history in report.histories for each in history.own_alarms),
                    key=lambda each: each[1].sounded_s)
    yield tag('h2', 'Alarms, and the response to them')
    if alarms:
        silenced = [silenced_s - each.sounded_s for _, each, _ in alarms
                    if (silenced_s := each.alarm.silenced_s)]
        answered = [time_s - each.sounded_s for _, each, time_s in alarms if time_s]
        yield tag('p', f'Raised: {len(alarms)}. Silenced: {_spread(silenced)}. Answered by a '
                  f'claim, a finding, a treatment or a departure: {_spread(answered)}.')
    yield table(['Raised', 'Casualty', 'Cause', 'Silenced after', 'Answered after', 'Ended'], (
        [_clock(each.sounded_s), history.casualty_id, each.alarm.words,
         _after(each.sounded_s, each.alarm.silenced_s) + by(each.alarm.silenced_by),
         _after(each.sounded_s, answered_s), _clock(each.ended_s) if each.ended_s else _NONE]
        for history, each, answered_s in alarms), 'There was no alarm.')


def _timeline(report: Report) -> Markup:
    return table(['Time', 'Casualty', 'What happened'], (
        [_clock(each.time_s), each.casualty_id, pages.happening(each)]
        for each in timeline(report) if each.kind != 'vitals'), 'Nothing has happened.')


def _spread(durations_s: Sequence[float]) -> str:
    if not durations_s:
        return 'none'
    return (f'median {wording.span(statistics.median(durations_s))}, '
            f'longest {wording.span(max(durations_s))} (of {len(durations_s)})')


def _after(start_s: float, end_s: float | None) -> str:
    return _NONE if end_s is None else wording.span(end_s - start_s)


def _clock(time_s: float) -> str:
    return wording.time_of_day(time_s, seconds=True)
