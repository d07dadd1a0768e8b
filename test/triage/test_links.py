"""Sensors that change hands, and ids that are merged and parted."""
import contextlib
import json
import sqlite3

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from whole_incident import WholeIncident

from edr_ros import pipeline
from edr_ros.cli.main import main
from edr_ros.monitor.status import Status
from edr_ros.sensors import simulation
from edr_ros.triage.attention import Attention
from edr_ros.triage.incident.histories import report_of

FIBRILLATION = Status.FIBRILLATION


def rates(history):
    return {each.reading.breaths_per_minute for each in history.readings
            if each.reading.status is Status.OK}


@pytest.mark.parametrize('late_s', [0, 126])
def test_each_reading_belongs_to_whoever_wore_the_sensor_then(tmp_path, late_s):
    post = WholeIncident(tmp_path / 'a.db')
    post.observe('first', patch='S1')
    post.read('S1', *[38] * 15)
    if not late_s:
        post.observe('second', patch='s1')
    post.read('S1', *[16] * 25)
    if late_s:
        post.observe('second', late_s - 1, patch='s1')
        post.read('S1', 16)
    for _ in ('before a restart', 'after'):
        assert post.colours() == {'first': 'red', 'second': 'yellow'}
        assert (post['first'].reading, post['first'].stale) == (None, False)
        assert (post['first'].care.sensors, post['second'].care.sensors) == ((), ('S1',))
        post.restart()
    post.close()
    assert list(map(rates, report_of(post.journal.path).histories)) == [{38}, {16}]


def test_a_sensor_given_to_the_wrong_person_takes_its_red_back_with_it(tmp_path, capsys):
    post = WholeIncident(tmp_path / 'a.db')
    post.observe('right', patch='S1')
    post.observe('wrong', walking=True)
    slip = post.observe('wrong', patch='S1')
    post.read('S1', 38, 38)
    assert post.colours() == {'right': 'unknown', 'wrong': 'red'}
    post.observe('wrong', withdraws=slip)
    assert post.colours() == {'right': 'red', 'wrong': 'green'}
    assert post['right'].sounding
    post.close()
    main(['report', str(post.journal.path), '--format', 'fhir', '--casualty-id', 'wrong'])
    resources = [each['resource'] for each in json.loads(capsys.readouterr().out)['entry']]
    assert {each['status'] for each in resources if 'valueQuantity' in each} == {
        'entered-in-error'}


def test_a_sensors_own_id_leaves_the_list_unless_it_stands_for_someone():
    post = WholeIncident()
    post.read('long worn', *[16] * 70)
    post.read('just on', 16)
    post.read('red', FIBRILLATION)
    for number, sensor_id in enumerate(['long worn', 'just on', 'red']):
        post.observe(f'T{number}', patch=sensor_id)
    assert set(post.listed) == {'T0', 'T1', 'T2', 'long worn', 'red'}
    assert 'went to T2: merge them' in post['red'].assessment.reason
    post.observe('just on', pulse=False)  # by the sensor's tag
    assert (post.colours()['T1'], 'just on' in post.listed) == ('red', False)


def test_a_sensor_that_never_reports_is_flagged():
    post = WholeIncident()
    post.observe('T1', walking=True, patch='mistyped')
    assert post['T1'].assessment.attention is Attention.TECHNICAL
    assert 'no readings yet from the sensor mistyped' in post['T1'].assessment.reason


def test_a_sensor_that_is_taken_off_raises_nothing_and_is_still_watched():
    post = WholeIncident()
    post.read('A1', 16, 16)
    post.observe('A1', walking=True, patch_off='A1')
    post.read('A1', 16, *[Status.NO_BEATS] * 20)
    assert post.colours() == {'A1': 'green'}
    post.read('A1', 38, 38)
    assert post.colours() == {'A1': 'green', 'A1 (spare)': 'red'}


def test_two_ids_are_merged_and_parted_again():
    post = WholeIncident()
    post.read('S1', 38, 38)
    slip = post.observe('S1', pulse=False)
    post.observe('T1', treatment='tourniquet')
    merge = post.observe('S1', same_as='T1')
    post.observe('T1', withdraws=slip)
    state = post['T1']
    assert (list(post.listed), state.findings.pulse, state.care.merged_ids) == (
        ['T1'], None, ('S1',))
    assert (state.reading.breaths_per_minute, state.care.sensors) == (38, ('S1',))
    post.observe('T1', same_as='S1')  # which would close a ring
    assert list(post.listed) == ['T1']
    post.observe('S1', withdraws=merge)
    assert list(post.listed) == ['S1']
    post.observe('T1', same_as='T1')
    assert post.colours() == {'S1': 'red', 'T1': 'unknown'}
    assert (post['S1'].care.treatments, post['S1'].findings.pulse) == ((), None)


@pytest.mark.parametrize('typed', ['zoë 7', 'Zoe 7', 'Zoë7 ', 'Zoe\u0308 7'])
def test_an_id_that_differs_only_in_case_spaces_or_accents_is_the_same_casualty(typed):
    post = WholeIncident()
    post.observe('Zoë 7', walking=True)
    post.observe(typed, bleeding=True)
    assert post.colours() == {'Zoë 7': 'red'}
    post.observe(typed, same_as=typed)
    post.observe(typed, note='someone else')
    assert post.colours() == {'Zoë 7': 'green', typed: 'red'}


def test_a_sensors_spelling_wins_and_two_sensors_stay_two():
    post = WholeIncident()
    post.observe('a1', walking=True)
    post.read('A1', 16)
    post.read('A 1', 16)
    assert post.colours() == {'A1': 'green', 'A 1': 'yellow'}


def test_analyze_gives_each_reading_to_its_wearer(tmp_path):
    (path := tmp_path / 'scene.yaml').write_text("""
        duration_s: 60
        casualties:
          - {id: S1}
          - {id: T1, has_patch: no, events: [{at_s: 0, observe: {patch: S1}}]}
          - {id: T2, has_patch: no, events: [{at_s: 32, observe: {patch: S1}}]}""")
    rows = pipeline.analyze(simulation.play(simulation.load_scenario(path)))
    assert [row.casualty_id for row in rows] == ['T1'] * 6 + ['T2'] * 6


IDS, SENSORS = st.sampled_from(['A', 'B', 'S1', 'S2']), st.sampled_from(['S1', 'S2'])
READ = st.tuples(SENSORS, st.sampled_from([16.0, 38.0, FIBRILLATION, Status.LEAD_OFF]),
                 st.sampled_from([1, 3, 61]))
LINK = st.tuples(IDS, st.one_of(*(st.fixed_dictionaries({name: ids}) for name, ids in (
    ('patch', SENSORS), ('patch_off', SENSORS), ('same_as', IDS)))))


def picture(post):
    return {name: (state.assessment, repr(state.reading), state.care.sensors,
                   state.care.merged_ids, state.colour_since_s * bool(state.assessment.colour))
            for name, state in post.listed.items()}


@settings(max_examples=60, phases=[Phase.generate], report_multiple_bugs=False)
@given(st.lists(st.tuples(READ, LINK, st.sampled_from(['prompt', 'late', 'withdrawn']),
                          st.booleans()), min_size=1, max_size=6), st.booleans())
def test_late_links_withdrawn_links_and_restarts_change_nothing(tmp_path_factory, steps, spoil):
    """The truth is a post without a journal, which hears at once of each link that stands."""
    truth, post = WholeIncident(), WholeIncident(tmp_path_factory.mktemp('links') / 'a.db')
    later = []
    for (sensor_id, value, count), (name, link), fate, restarts in steps:
        for each in (truth, post):
            each.read(sensor_id, *[value] * count)
            if (each is truth and fate == 'withdrawn') or (each is post and fate == 'late'):
                each.wait(1)
            else:
                sent = each.observe(name, **link)
        if fate != 'prompt':
            later.append((name, link, post.now_s) if fate == 'late' else (name, sent, None))
        if restarts:
            post.restart()
    for name, link, seen_s in later:
        truth.wait(1)
        if seen_s:
            post.observe(name, post.now_s + 1 - seen_s, **link)
        else:
            post.observe(name, withdraws=link)
    post.wait(1)
    truth.wait(1)
    assert picture(post) == picture(truth)
    before = post.listed
    post.incident.store()
    if spoil:
        with contextlib.closing(sqlite3.connect(post.journal.path)) as database, database:
            database.execute('DELETE FROM summaries')
    post.restart()
    assert picture(post) == picture(truth)
    assert {each.casualty_id: each.assessment.colour
            for each in report_of(post.journal.path).histories} == {
                name: state.assessment.colour for name, state in before.items()}
    post.close()
