"""One casualty's hand-over card, as HTML."""
from __future__ import annotations

import math

from edr_ros.triage.incident.histories import History, Report
from edr_ros.triage.protocol import RULES, Protocol
from edr_ros.triage.settings import TriageSettings
from edr_ros.views import wording
from edr_ros.views.legend import attention_words, category
from edr_ros.views.reports import charts
from edr_ros.views.reports.figures import waits_of
from edr_ros.views.reports.markup import Markup, tag
from edr_ros.views.reports.particulars import particulars, tourniquet

_SHAPES = {'red': '\N{BLACK UP-POINTING TRIANGLE}', 'yellow': '\N{BLACK DIAMOND}',
           'green': '\N{BLACK CIRCLE}', 'black': '\N{BLACK SQUARE}',
           'expectant': '\N{BLACK SQUARE}', 'unknown': '?', 'left': '\N{RIGHTWARDS ARROW}'}


def badge(name: str, text: str = '') -> Markup:
    """A category, with its shape, so that it can be told in grey print too."""
    return tag('span', f'{_SHAPES[name]} {text or name.upper()}', class_=f'badge {name}')


def card(history: History, report: Report, now_s: float) -> Markup:
    """All that a hospital needs of them, on one part of a page."""
    assessment, state = history.assessment, history.state
    remarks = ['provisional' * assessment.provisional, attention_words(assessment),
               'discharged' * (state.discharged and not state.care.departure)]
    rows = particulars(history, lambda time_s: wording.time_of_day(time_s, seconds=True))
    if since := tourniquet(history, now_s):
        rows.insert(0, ('Tourniquet', since))
    return tag(
        'article',
        tag('header', badge(category(assessment)), tag('h3', history.casualty_id),
            tag('span', ', '.join(filter(None, remarks)), class_='remark'),
            tag('span', report.about.title, class_='incident')),
        tag('dl', ([tag('dt', label * (number == 0 or rows[number - 1][0] != label)),
                    tag('dd', text, class_='first' * (label == 'Tourniquet'))]
                   for number, (label, text) in enumerate(rows))),
        _trends(history, report.last_entry_s))


def _trends(history: History, last_entry_s: float) -> Markup:
    protocol, figures = history.assessment.protocol, []
    seen = history.standing_observations
    given_s = [each.seen_s for each in seen if each.observation.treatment]
    fastest = (RULES[protocol].red_beats_per_minute if protocol is Protocol.MITT
               else TriageSettings().heart_limits(protocol)[1])
    for label, name, limits in (('Breaths a minute', 'breaths_per_minute', RULES[protocol].limits),
                                ('Beats a minute', 'beats_per_minute', (fastest,))):
        rates = sorted([
            *((each.time_s, rate) for each in history.readings
              if math.isfinite(rate := getattr(each.reading, name))),
            *((each.seen_s, rate) for each in seen
              if (rate := getattr(each.observation.findings, name)))])
        if rates:
            waits = waits_of(history)
            end_s = max(rates[-1][0], waits.left_s or last_entry_s, *given_s)
            figures.append(tag('figure', tag('figcaption', label), charts.trend(
                label, rates, limits, (waits.found_s, end_s), given_s)))
    return tag('div', figures, class_='trends')
