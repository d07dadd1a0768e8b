import contextlib
import resource
import shutil
import sqlite3
import stat
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_post import CommandPost
from hypothesis import given
from hypothesis import strategies as st

from edr_ros import InputError, Reading, Status
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import Activity, Chest, Motion, Posture
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.casualties import Casualties
from edr_ros.triage.incident.entries import Assessed
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.incident.stored_form import decode, encode
from edr_ros.triage.incident.summary_form import decode_summary, encode_summary
from edr_ros.triage.observation import OVERRIDES, Colour, Findings, Mental, Observation, Position
from edr_ros.triage.record import Arrival, Heard, Observed
from edr_ros.triage.settings import TriageSettings

ANSWERS = st.sampled_from([None, None, True, False])
OBSERVATIONS = st.builds(
    Observation, st.just('a'), st.just(0.0),
    st.builds(Findings, *[ANSWERS] * 6, st.none() | st.sampled_from(Mental),
              st.none() | st.floats(1, 5), st.none() | st.floats(5, 50)),
    st.none() | st.just(Position(1, 2, 3, 'odom')), st.sampled_from([None] * 6 + list(OVERRIDES)),
    st.booleans(), st.booleans(), st.text(max_size=5), st.text(max_size=5))
READINGS = st.sampled_from([Reading(0.0, Status.OK, rate) for rate in (12.0, 18.0, 36.0, 36.0)]
                           + [Reading(0.0, Status.NOISY), Reading(0.0, Status.FIBRILLATION)])


@contextlib.contextmanager
def opened(path, max_casualties=10):
    with contextlib.closing(Journal(path)) as journal:
        yield Incident(TriageSettings(), max_casualties, journal)


def due(incident, now_s):
    return incident.due(now_s, now_s, 2.0, len(incident))


def shown(state):
    """From Python 3.13 on, a reading with NaN equals no other, so its text stands in."""
    return replace(state, acknowledged=(), reading=repr(state.reading))


def seen(observation_id, **findings):
    return Observation('a', findings=Findings(**findings), observation_id=observation_id)


@given(OBSERVATIONS)
def test_an_observation_is_stored_whole(observation):
    entry = Observed(12.5, observation, 11.0)
    assert decode(*encode(entry)) == entry


def test_every_field_of_an_event_and_of_a_reading_is_stored():
    event = Observation('a', 3.0, Findings(breaths_per_minute=20, rate_estimated=True), None,
                        Colour.RED, withdraws='x', override_reason='burns', returned=True,
                        silences=('apnoea@1.000',))
    reading = Reading(5.0, Status.OK, np.float32(18.5), 80.0, 0.5, (18.5, 61.5), 19.0,
                      (HeartEvent.PAUSE,), True,
                      Motion(Activity.MOVING, Posture.LYING, Chest.ALONE, 110.0), True)
    for entry in (Observed(4.0, event, 3.0),
                  Observed(4.0, Observation('a', end_override=True), 4.0),
                  Heard(6.0, 'a', reading, 'p', 'r1', Arrival(1.5, False, True, True, 2**62, 7))):
        assert decode(*encode(entry)) == entry


@given(st.lists(OBSERVATIONS | READINGS, min_size=1, max_size=12))
def test_a_restart_brings_back_the_same_triage(tmp_path_factory, events):
    path = tmp_path_factory.mktemp('journal') / 'incident.db'
    with opened(path) as incident:
        for index, event in enumerate(events):
            if isinstance(event, Observation):
                incident.add_observation(event, 100.0 + 5 * index)
            else:
                incident.add_vitals(Vitals('a', 0, event), 100.0 + 5 * index)
        before, = due(incident, 500)
        record = [each for each in read_journal(path) if isinstance(each, Observed | Heard)]
    casualties = Casualties(TriageSettings(), lambda _ids: [])
    for event in record:
        (casualties.hear if isinstance(event, Heard) else casualties.observe)(event)
    assert shown(casualties['a'].state(500)) == shown(before)
    with opened(path) as incident:
        after, = due(incident, 500)
    assert shown(after) == shown(before)


def test_changes_go_out_at_once_and_the_rest_is_repeated():
    incident = Incident(TriageSettings(), 10)
    incident.add_vitals(Vitals('a', 0, Reading(5, Status.OK, 18)), 100)
    assert [len(due(incident, now_s)) for now_s in (100, 101, 102, 103)] == [1, 0, 1, 0]
    incident.add_observation(seen('1', walking=True), 103)
    state, = incident.due(103, 103, 2.0, 0)
    assert (state.assessment.colour, state.acknowledged) == (Colour.GREEN, ('1',))


def test_a_repeated_observation_is_stored_once_even_across_a_restart(tmp_path):
    for _ in range(2):
        with opened(tmp_path / 'j.db') as incident:
            incident.add_observation(seen('1', pulse=False), 10)
            incident.add_observation(seen('1', pulse=False), 11)
            assert due(incident, 11)[0].acknowledged == ('1',)
    assert sum(isinstance(entry, Observed) for entry in read_journal(tmp_path / 'j.db')) == 1


@pytest.mark.parametrize('stored_before', [False, True])
def test_a_full_disk_is_reported_and_nothing_is_lost(tmp_path, monkeypatch, stored_before):
    monkeypatch.setattr('edr_ros.triage.incident.unstored.MAX_UNSTORED', 1)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with opened(tmp_path / 'j.db') as incident:
        if stored_before:
            incident.add_observation(seen('', walking=False), 5)
            due(incident, 5)
        incident.add_observation(seen('1', pulse=False), 10)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))  # every write now fails
        try:
            state, = due(incident, 10)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (state.assessment.colour, state.acknowledged) == (Colour.RED, ())
        assert 'cannot write' in incident.journal_error
        assert due(incident, 12)[0].acknowledged == ('1',)
        assert not incident.journal_error
    with opened(tmp_path / 'j.db') as incident:
        assert due(incident, 20)[0].assessment.colour is Colour.RED


def test_a_full_incident_refuses_newcomers():
    incident = Incident(TriageSettings(), 1)
    incident.add_observation(seen('1', pulse=False), 10)
    with pytest.raises(InputError, match='max_casualties'):
        incident.add_observation(Observation('b'), 10)
    assert [state.casualty_id for state in due(incident, 10)] == ['a']


def test_only_the_owner_can_read_it_and_only_one_node_can_write_it(tmp_path):
    path = tmp_path / 'new ?#folder' / 'j.db'
    with opened(path) as incident:
        incident.add_observation(seen('1', pulse=False), 10)
        due(incident, 10)
        assert any(isinstance(each, Assessed) for each in read_journal(path))
        with pytest.raises(InputError, match='in use'):
            Journal(path)
    assert [stat.S_IMODE(each.stat().st_mode) for each in (path, path.parent)] == [0o600, 0o700]


@pytest.mark.parametrize(('damage', 'message'), [
    ('PRAGMA user_version = 99', 'format version 99'),
    ('PRAGMA application_id = 0', 'not an incident journal'),
    (None, 'not a database'),
])
def test_a_file_that_is_not_understood_is_left_alone(tmp_path, damage, message):
    path = tmp_path / 'j.db'
    with opened(path) as incident:
        incident.add_observation(seen('1', pulse=False), 10)
        due(incident, 10)
    if damage:
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.execute(damage)
    else:
        path.write_text('my notes\n' * 100)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message), opened(path):
        pass
    assert path.read_bytes() == before


def test_a_damaged_entry_is_reported_and_the_rest_is_restored(tmp_path):
    path = tmp_path / 'j.db'
    with opened(path) as incident:
        incident.add_observation(seen('1', walking=False), 10)
        incident.add_observation(seen('2', pulse=False), 11)
        due(incident, 11)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE entries SET data = '[]' WHERE number = 3")
    with opened(path) as incident:
        assert due(incident, 20)[0].assessment.colour is Colour.RED
        assert ['entry 3 is damaged' in each for each in incident.damage] == [True]
    with pytest.raises(InputError, match='entry 3 is damaged'):
        list(read_journal(path))


def heart(incident, first, rates, events=()):
    """Readings 5 s apart, from the given step of the patch's count."""
    for step, rate in enumerate(rates, first):
        reading = Reading(5.0 * step, Status.OK, 18.0, rate, heart_events=events)
        incident.add_vitals(Vitals('a', 5.0 * step, reading), 5.0 * step)
    state, = due(incident, 5.0 * step)
    return state.assessment


def test_a_failing_heart_is_still_red_after_a_restart(tmp_path):
    with opened(tmp_path / 'incident.db') as incident:
        heart(incident, 1, [28.0] * 4)
    with opened(tmp_path / 'incident.db') as incident:
        assessment = heart(incident, 9, [70.0])
    assert assessment.colour is Colour.RED
    assert 'slow heart, 28' in assessment.reason


def test_a_spell_and_a_baseline_outlive_a_restart(tmp_path):
    with opened(tmp_path / 'incident.db') as incident:
        heart(incident, 1, [78.0] * 30)
        heart(incident, 31, [78.0], (HeartEvent.PAUSE,))
    with opened(tmp_path / 'incident.db') as incident:
        reason = heart(incident, 44, [128.0] * 12).reason
    assert 'a pause' in reason
    assert 'heart rate 78 to 128' in reason
    with opened(tmp_path / 'incident.db') as incident:
        assert heart(incident, 70, [128.0] * 24).reason.startswith('heart rate 78 to 128')


@pytest.mark.parametrize('release', ['0.1.0', '0.2.0'])
def test_a_journal_of_an_earlier_format_goes_on_in_this_one(tmp_path, release):
    path = shutil.copy(Path(__file__).parents[2] / f'releases/{release}/journal.db', tmp_path)
    before = sql(path, 'SELECT * FROM entries')
    with opened(path) as incident:
        incident.add_observation(seen('new', pulse=False), 100)
        for step in range(21, 100):
            incident.add_vitals(Vitals('fast', 0, Reading(5 * step, Status.OK, 18, 80)), 5 * step)
        states = due(incident, 500)
    assert sql(path, 'SELECT * FROM entries')[:len(before)] == before
    assert sql(path, 'PRAGMA user_version') == [(3,)]
    assert sql(path, 'SELECT casualty_id FROM summaries') == [('fast',)]
    with opened(path) as incident:
        assert {each.casualty_id: each.assessment for each in due(incident, 500)} == {
            each.casualty_id: each.assessment for each in states}
        assert {each.assessment.colour for each in states} == {Colour.RED}
        incident.add_observation(Observation('fast', reassessed=True), 501)
        assert [each.assessment.colour for each in incident.states(501)
                if each.casualty_id == 'fast'] == [Colour.YELLOW]


def sql(path, query):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(query).fetchall()


@pytest.mark.parametrize('spoil', ['form = 0', "data = '[1]'", None])
def test_a_summary_only_saves_time(tmp_path, spoil):
    path = tmp_path / 'incident.db'
    with opened(path) as incident:
        heart(incident, 1, [28.0] * 5 + [78.0] * 30 + [130.0] * 30)
        heart(incident, 66, [130.0] * 3, (HeartEvent.PAUSE,))
        before, = incident.states(400)
        summary = incident.casualties['a'].summary
        assert encode_summary(decode_summary(encode_summary(summary))) == encode_summary(summary)
    if spoil:
        sql(path, f'UPDATE summaries SET {spoil}')
    folded = sum(isinstance(each, Heard) for each in read_journal(path, summarised=True))
    assert folded == (68 if spoil else 3)
    with opened(path) as incident:
        assert (list(map(shown, incident.states(400))), incident.damage) == ([shown(before)], [])


def test_readings_are_judged_by_the_settings_of_their_time(tmp_path):
    with contextlib.closing(Journal(tmp_path / 'incident.db')) as journal:
        assert heart(Incident(TriageSettings(fast_heart_per_minute=120), 1, journal), 1,
                     [130.0] * 4).colour is Colour.RED
    with opened(tmp_path / 'incident.db') as incident:
        assert heart(incident, 5, [130.0] * 4).reason.startswith('earlier, fast heart, 130')


def test_readings_that_a_long_full_disk_sheds_still_count(tmp_path, monkeypatch):
    monkeypatch.setattr('edr_ros.triage.incident.unstored.MAX_UNSTORED', 5)
    post = CommandPost(tmp_path / 'incident.db')
    post.journal.full = True
    for rate in (38, 38, *[18] * 8):
        post.read(status=Status.OK, breaths_per_minute=rate)
    assert post.receipted == 0
    post.journal.full = False
    post.wait(5)
    post.crash()
    assert (post.receipted, post.state.assessment.colour) == (10, Colour.RED)
    post.journal.close()
