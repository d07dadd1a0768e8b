"""A monitor's outbox and triage's inbox, over a radio that breaks, delays and loses."""
import contextlib
import math
import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.outbox import KEPT_PER_PATCH, Outbox
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.concerns import dated
from edr_ros.triage.incident.copies import Copies
from edr_ros.triage.incident.entries import Missed
from edr_ros.triage.incident.inbox import Inbox
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.observation import Colour, Findings, Observation
from edr_ros.triage.settings import TriageSettings

POST_S = 1_767_268_800.0  # the post's clock when the robot's is at 0
CALM = {'status': Status.OK, 'breaths_per_minute': 16.0, 'beats_per_minute': 80.0}
FAST = {**CALM, 'breaths_per_minute': 38.0}
SLOW_HEART = {**CALM, 'beats_per_minute': 28.0}
FIBRILLATION = {'status': Status.FIBRILLATION, 'heart_events': ('fibrillation',)}
PAUSE = {**CALM, 'heart_events': ('pause',)}


class Link:
    """One casualty, second by second. Each spell is its start, its end and what is read in it."""

    def __init__(self, *spells, journal=None, loss=0.0):
        self.spells, self.now_s, self.missed, self.current = spells, 0, [], []
        self.outbox, self._loss, self._random = Outbox(), loss, random.Random(0)
        self.restart_triage(journal)

    def restart_triage(self, journal):
        self.inbox, self.incident = Inbox(12.0), Incident(TriageSettings(), 10, journal)

    def run(self, until_s, radio=True):
        """Returns what was sent."""
        sent = []
        while self.now_s < until_s:
            self.now_s += 1
            due = self.outbox.due(self.now_s)
            if self.now_s % 5 == 0:
                fields = next((each for start_s, end_s, each in self.spells
                               if start_s <= self.now_s < end_s), CALM)
                data = pickle.dumps(Vitals('a', 0.0, Reading(float(self.now_s), **fields)))
                due.insert(0, (self.outbox.add(data, self.now_s, 1), data))
            sent += due
            if radio and self._random.random() >= self._loss:
                self.deliver(due)
                self.outbox.confirm(self.inbox.receipts(0).get(self.outbox.run, 0))
        return sent

    def deliver(self, messages):
        for envelope, data in messages:
            for vitals, arrival in self.inbox.take(envelope, pickle.loads(data), 77 + self.now_s):
                self.missed += self.incident.add_vitals(vitals, POST_S + self.now_s, arrival)
                self.current += [self.now_s - vitals.reading.time_s] * arrival.current

    def observe(self, seen_s, **fields):
        self.incident.add_observation(Observation('a', POST_S + seen_s, **fields),
                                      POST_S + self.now_s)

    def gap(self, start_s, end_s):
        self.run(start_s)
        self.run(end_s, radio=False)
        self.run(end_s + 60)
        return self.state

    @property
    def state(self):
        return self.incident.states(POST_S + self.now_s)[0]


@pytest.mark.parametrize(('fields', 'words', 'at_s'), [
    (FIBRILLATION, 'fibrillation', 200), (FAST, 'breathing at 38 a minute', 205),
    (SLOW_HEART, 'slow heart, 28 a minute', 215)])
def test_an_alarm_that_came_and_went_in_half_an_hour_of_silence_is_told(fields, words, at_s):
    link = Link((200, 230, fields))
    state = link.gap(60, 1860)
    assert [(each.words, each.onset_s - POST_S) for each in link.missed] == [(words, at_s)]
    assert (state.assessment.colour, state.colour_since_s) == (Colour.RED, POST_S + at_s)
    assert f'heard late: {dated(words, POST_S + at_s)}' in state.assessment.reason
    assert state.reading.breaths_per_minute == 16
    assert max(link.current) == 0
    assert (len(link.outbox), link.inbox.lost, link.inbox.awaited(0)) == (0, 0, 0)


@settings(max_examples=60)
@given(fields=st.sampled_from([FAST, SLOW_HEART, FIBRILLATION]), start_s=st.integers(30, 150),
       length_s=st.integers(1, 30), gap=st.tuples(st.integers(10, 120), st.integers(1, 90)),
       loss=st.sampled_from([0.0, 0.3]))
def test_the_colour_is_that_of_an_unbroken_radio(fields, start_s, length_s, gap, loss):
    """Also where the readings that confirm an alarm lie on both sides of the gap's edge."""
    spell = (start_s, start_s + length_s, fields)
    whole, broken = Link(spell), Link(spell, loss=loss)
    broken.gap(gap[0], sum(gap))
    for link in (whole, broken):
        link.run(400)
    if not loss:  # with it, two readings that were not neighbours can also confirm each other
        assert broken.state.assessment.colour is whole.state.assessment.colour
    assert broken.state.assessment.colour >= whole.state.assessment.colour
    assert max(broken.current) <= 12


def test_readings_that_the_middleware_delivers_late_are_not_current():
    link = Link((25, 35, FAST))
    link.run(20)
    held = link.run(40, radio=False)[:2]
    link.run(58, radio=False)
    link.deliver(held)
    assert (link.state.stale, link.state.assessment.colour) == (True, Colour.RED)
    assert math.isnan(link.state.reading.breaths_per_minute)


def test_a_reading_that_is_a_little_late_has_its_true_age():
    link = Link()
    link.run(20)
    link.deliver(link.run(29, radio=False))
    assert link.state.reading_arrived_s - POST_S == pytest.approx(25, abs=0.1)


def test_a_casualty_who_was_heard_only_in_the_gap_is_listed_as_stale():
    link = Link((10, 25, FIBRILLATION))
    link.run(40, radio=False)
    link.now_s = 300
    link.deliver(link.outbox.due(300))
    assert (link.state.stale, link.state.assessment.colour) == (True, Colour.RED)


@pytest.mark.parametrize(('seen_s', 'colour'), [(90, Colour.RED), (150, Colour.GREEN)])
@pytest.mark.parametrize('arrives_first', [True, False])
def test_only_a_later_reassessment_ends_it(seen_s, colour, arrives_first):
    link = Link((100, 120, FAST))
    link.run(60)
    link.run(200, radio=False)
    link.run(200 if arrives_first else 260)
    link.observe(seen_s, reassessed=True, findings=Findings(walking=True))
    link.run(300)
    assert link.state.assessment.colour is colour
    assert len(link.missed) == 1


def test_a_short_spell_needs_attention_from_when_it_is_heard():
    link = Link((100, 105, PAUSE))
    state = link.gap(60, 900)
    assert (state.assessment.colour, state.assessment.needs_attention) == (Colour.YELLOW, True)
    assert [each.words for each in link.missed] == ['a pause of the heart']


def test_a_restart_of_triage_loses_no_alarm_and_keeps_its_time(tmp_path):
    with contextlib.closing(Journal(tmp_path / 'a.db')) as journal:
        link = Link((100, 120, FIBRILLATION), journal=journal)
        link.run(60)
        link.incident.store()
        link.run(200, radio=False)
        link.restart_triage(journal)
        link.run(260)
        link.observe(260, discharge=True)
        link.incident.store()
        link.restart_triage(journal)
    assert (link.state.assessment.colour, link.state.colour_since_s, link.state.discharged) == (
        Colour.RED, POST_S + 100, True)
    assert [each for each in read_journal(tmp_path / 'a.db')
            if isinstance(each, Missed)] == link.missed


def test_a_longer_gap_takes_no_more_memory_and_its_loss_is_counted():
    link = Link()
    link.run(60)
    link.run(3660, radio=False)
    assert len(link.outbox) == KEPT_PER_PATCH
    link.run(3720)
    assert link.inbox.lost == pytest.approx(720 - KEPT_PER_PATCH, abs=2)
    assert len(link.outbox) == 0


def test_the_plain_copies_that_come_first_after_a_gap_are_not_taken():
    copies, vitals = Copies(), Vitals('a', 5.0, Reading(), source='robot')
    copies.numbered(vitals, 0)
    assert copies.plain(vitals, 0.1) == copies.plain(vitals, 100) == copies.overdue(102) == []
    for wall_s in range(105, 135, 5):  # until it is plain that the monitor has been replaced
        copies.plain(vitals, wall_s)
    assert copies.overdue(131) == [vitals]
