"""Slips, late news, alarms and clocks, each by an example. test_promises.py mixes them."""
import contextlib
import json
import sqlite3

import pytest
from command_post import START_S, CommandPost
from triage_scene import Scene

from edr_ros.cli.main import main
from edr_ros.monitor.status import Status
from edr_ros.support.uptime import Uptime
from edr_ros.triage.attention import Attention
from edr_ros.triage.incident.journal_reader import last_entry_s
from edr_ros.triage.observation import Colour, Findings, Mental, Observation, Position
from edr_ros.triage.record import stand_in_id, withdrawn_ids
from edr_ros.triage.urgency import rank

UNKNOWN, GREEN, YELLOW, RED, BLACK = Colour
DEAD = {'breathing': False, 'airway_opened': True}


@pytest.mark.parametrize('arrives_late', [False, True])
def test_a_reading_never_uncovers_not_breathing_in_someone_who_walked_since(arrives_late):
    scene = Scene()
    if not arrives_late:
        scene.observe(**DEAD)
    scene.observe(walking=True)
    if arrives_late:
        scene.observe(at_s=990, **DEAD)
    assert (scene.assessment.colour, scene.assessment.needs_attention) == (GREEN, True)
    assert scene.read(38, 38).colour is RED
    assert 'fast_breathing' in scene.sounding


@pytest.mark.parametrize('withdrawn', [False, True])
def test_a_slip_on_age_erases_no_red(withdrawn):
    scene = Scene()
    scene.read(38, 38, 18)
    scene.silence()
    assert scene.observe(child=True).colour is YELLOW
    assert (scene.withdraw() if withdrawn else scene.observe(child=False)).colour is RED
    assert not scene.sounding


def test_a_red_that_a_slip_on_age_hid_shows_and_sounds_once_it_is_withdrawn():
    scene = Scene()
    scene.observe(child=True)
    assert scene.read(38, 38, 18).colour is YELLOW
    assert scene.withdraw().reason == 'breathing rate was above 30'
    assert scene.sounding == ['fast_breathing']


@pytest.mark.parametrize('withdrawn', [False, True])
def test_a_slip_on_a_red_answer_erases_no_override(withdrawn):
    scene = Scene()
    scene.observe(override=GREEN, override_reason='an infant')
    assert scene.observe(pulse=False).colour is RED
    assessment = scene.withdraw() if withdrawn else scene.observe(pulse=True)
    assert assessment.reason.endswith('set to green by a responder (an infant)')
    assert assessment.attention is (Attention.NONE if withdrawn else Attention.CHECK)


@pytest.mark.parametrize(('found', 'lifted'), [({'walking': True}, YELLOW), (DEAD, RED)])
def test_a_lifted_override_uncovers_neither_green_nor_black(found, lifted):
    scene = Scene()
    before = scene.observe(**found).colour
    scene.observe(override=RED)
    assessment = scene.observe(end_override=True)
    assert (assessment.colour, assessment.provisional) == (lifted, True)
    assert scene.withdraw(1).colour is before


def test_a_reading_that_ends_a_mild_override_uncovers_no_black():
    scene = Scene()
    scene.observe(**DEAD)
    scene.observe(override=YELLOW)
    assert scene.read(38, 38).colour is RED


def test_the_end_of_an_override_ends_no_held_red():
    scene = Scene()
    scene.read(38, 38, 18)
    scene.observe(override=RED)
    assert scene.observe(end_override=True).reason == 'breathing rate was above 30'


def test_a_late_grave_finding_outlasts_the_red_that_it_came_in():
    scene = Scene()
    scene.read(38, 38, 18)
    scene.observe(pulse=True)
    scene.read(18)
    scene.observe(at_s=1001, pulse=False)
    assessment = scene.observe(at_s=1017, reassessed=True, observer='out of range')
    assert (assessment.colour, assessment.attention) == (YELLOW, Attention.URGENT)
    assert 'no radial pulse' in assessment.reason


@pytest.mark.parametrize('black', [DEAD, {'override': BLACK}])
@pytest.mark.parametrize('answer', [Mental.RESPONDS, Mental.INAPPROPRIATE])
def test_a_response_from_someone_black_is_flagged_and_sounds(black, answer):
    scene = Scene()
    scene.observe(**black)
    assert scene.observe(mental_status=answer).needs_attention
    assert scene.sounding


def test_a_report_that_contradicts_itself_is_red():
    assert Scene().observe(walking=True, **DEAD).colour is RED
    assert Scene().observe(mental_status=Mental.OBEYS, **DEAD).colour is RED


@pytest.mark.parametrize(('status', 'cause'), [(Status.FIBRILLATION, 'fibrillation'),
                                               (Status.APNOEA, 'apnoea')])
def test_a_second_stop_sounds_and_one_that_goes_on_through_noise_does_not(status, cause):
    scene = Scene()
    scene.read(18, *[status] * 6)
    first = scene.state.sounding
    scene.silence('medic')
    scene.read(Status.NOISY, status)
    assert not scene.sounding
    assert {each.silenced_by for each in scene.state.alarms} == {'medic'}
    scene.read(18, *[status] * 6)
    scene.observe(silences=tuple(each.alarm_id for each in first))  # from a phone out of range
    assert cause in scene.sounding


def test_a_graver_cause_sounds_in_someone_red_and_displaces_none():
    scene = Scene()
    scene.read(Status.FIBRILLATION, 38, 38)
    scene.silence()
    scene.beat(*[140] * 4, events=['ventricular_run'])
    assert scene.sounding == ['ventricular_tachycardia']
    reason = scene.read(*[Status.APNOEA] * 6).reason
    assert reason.startswith('breathing rhythm vanished')
    assert 'earlier, possible ventricular fibrillation' in reason


@pytest.mark.parametrize('between', [Status.LEAD_OFF, Status.WARMING_UP, 18])
def test_a_new_red_from_the_strap_of_someone_discharged_shows_and_sounds(between):
    scene = Scene()
    scene.read(38, 38)
    scene.silence()
    scene.observe(discharge=True)
    assert 'after their discharge' in scene.read(between, 38, 38).reason
    assert (scene.state.discharged, scene.sounding) == (False, ['fast_breathing'])


def test_a_return_changes_nothing_but_the_discharge():
    scene = Scene()
    scene.observe(child=True)
    before = scene.read(10, 10)
    scene.silence()
    scene.observe(discharge=True)
    assert scene.observe(returned=True) == before
    assert (scene.state.discharged, scene.sounding) == (False, [])


def test_noise_lowers_neither_the_rank_of_apnoea_nor_the_flag_of_a_fast_heart():
    apnoea, fast = Scene(), Scene()
    apnoea.read(18, Status.APNOEA)
    before = rank(apnoea.state)
    assert apnoea.read(*[Status.NOISY] * 20).attention is Attention.URGENT
    assert rank(apnoea.state) == before
    fast.beat(170)
    assert 'fast heart, 170' in fast.read(*[Status.NOISY] * 20).reason
    assert fast.observe(reassessed=True).attention is Attention.TECHNICAL


@pytest.mark.parametrize(('status', 'colour'), [
    (Status.NO_HEARTBEAT, RED), (Status.UNREADABLE, GREEN), (Status.COMPRESSIONS, GREEN)])
def test_no_heartbeat_is_urgent_and_is_red_when_a_restarted_monitor_finds_a_quiet_trace(
        status, colour):
    never, walker = Scene(), Scene()
    assert (never.read(status).colour, never.assessment.attention) == (UNKNOWN, Attention.URGENT)
    walker.observe(walking=True)
    walker.read(18, source='before')
    walker.read(Status.WARMING_UP, status, Status.NOISY, source='after')
    assert (walker.assessment.colour, walker.assessment.attention) == (colour, Attention.URGENT)
    assert len(never.sounding) == len(walker.sounding) == 1


def test_withdrawals_chain_come_in_any_order_and_may_form_a_ring():
    def withdrawn(*pairs):
        return withdrawn_ids([Observation('a', observation_id=name, withdraws=target)
                              for name, target in pairs])
    assert withdrawn(('b', 'a'), ('c', 'b')) == withdrawn(('c', 'b'), ('b', 'a')) == {'b'}
    assert withdrawn(('b', 'a'), ('c', 'b'), ('d', 'c')) == {'a', 'c'}
    assert withdrawn(('a', 'b'), ('b', 'a')) == {'a'}


def test_a_withdrawal_may_overtake_its_observation_and_a_mistyped_id_leaves_the_board():
    scene = Scene()
    scene.observe(withdraws='observation 1')
    scene.observe(pulse=False)
    assert (scene.state.discharged, scene.sounding) == (True, [])
    scene.observe(position=Position(1, 2))
    scene.observe(position=Position(3, 4))
    scene.withdraw()
    assert (scene.state.discharged, scene.state.position) == (False, Position(1, 2))


@pytest.mark.parametrize('order', [1, -1])
def test_an_events_plain_stand_in_does_not_count_beside_it(order):
    post = CommandPost()
    post.observe(Observation('a', findings=Findings(pulse=True), observation_id='first'))
    for name in ['slip', stand_in_id('slip')][::order]:
        post.observe(Observation('a', override_colour=BLACK, observation_id=name))
    post.observe(Observation('a', withdraws='slip', observation_id='sorry'))
    assert post.state.assessment.colour is YELLOW


@pytest.mark.parametrize('reboot', [False, True])
@pytest.mark.parametrize('step_s', [-3600, 3600, -1.7e9])
def test_findings_count_after_a_resume_on_a_stepped_clock(tmp_path, capsys, reboot, step_s):
    post = CommandPost(tmp_path / 'incident.db')
    post.observe(Observation('a', findings=Findings(**DEAD), observation_id='1'))
    post.wait(60)
    post.boots += reboot
    post.wall_error_s = step_s
    post.crash()
    post.observe(Observation('a', findings=Findings(walking=True), observation_id='2'))
    post.wait(5)
    post.observe(Observation('a', findings=Findings(walking=False), observation_id='3'), age_s=2)
    assert post.state.assessment.colour is YELLOW
    assert post.state.colour_since_s == pytest.approx(post.wall_s - 2)
    post.journal.close()
    assert main(['report', str(tmp_path / 'incident.db'), '--part', 'timeline']) == 0
    assert [line.rpartition(': ')[2] for line in capsys.readouterr().out.splitlines()
            if 'observed' in line] == ['not breathing, airway opened', 'walking', 'not walking']


def test_an_incident_stays_recent_when_the_clock_is_set_years_ahead(tmp_path):
    post = CommandPost(tmp_path / 'incident.db')
    post.observe(Observation('a', note='found', observation_id='1'))
    later_s = START_S + 3e8
    assert last_entry_s(post.journal.path, later_s + 60, Uptime('0', 60)) == later_s
    assert last_entry_s(post.journal.path, later_s + 60, Uptime('another boot', 60)) == START_S
    post.wall_error_s = 3e8
    post.tick()
    assert last_entry_s(post.journal.path, later_s + 60, Uptime('another boot', 60)) == later_s
    post.journal.close()


def hear_a_fibrillation_late(post):
    """It came and went in a radio gap, from 25 to 35 s. It is now 75 s."""
    calm = {'status': Status.OK, 'breaths_per_minute': 18.0, 'beats_per_minute': 80.0}
    for radio, count, fields in [(True, 4, calm), (False, 2, {'status': Status.FIBRILLATION}),
                                 (False, 6, calm), (True, 3, calm)]:
        post.radio = radio
        for _ in range(count):
            post.read(**fields)


@pytest.mark.parametrize('decision', ['reassessed', 'discharge'])
def test_a_decision_that_was_made_before_a_red_was_heard_does_not_erase_it(decision):
    post = CommandPost()
    hear_a_fibrillation_late(post)
    post.observe(Observation('a', observation_id='late', **{decision: True}), age_s=25)
    assert 'fibrillation' in post.state.assessment.reason
    assert not post.state.discharged


def test_a_recovery_counts_whichever_robot_saw_it():
    scene = Scene()
    scene.read(18, source='second')
    scene.read(Status.FIBRILLATION, source='first')
    scene.silence()
    scene.wait(30)
    scene.read(Status.FIBRILLATION, source='second')
    assert not scene.sounding
    scene.read(18, source='second')
    scene.read(Status.FIBRILLATION, source='third')
    assert scene.sounding == ['fibrillation']


@pytest.mark.parametrize(('found', 'reading', 'cause'), [
    ({'walking': True}, Status.UNREADABLE, 'no_heartbeat_found'), (DEAD, 18, 'signs_of_life')])
def test_an_urgent_sign_calls_back_someone_discharged(found, reading, cause):
    scene = Scene()
    scene.observe(**found)
    scene.observe(discharge=True)
    scene.read(reading)
    assert (scene.state.discharged, scene.sounding) == (False, [cause])
    scene.observe(discharge=True)
    scene.read(reading)
    assert scene.state.discharged


@pytest.mark.parametrize('status', [Status.UNREADABLE, Status.NO_BEATS, Status.APNOEA])
@pytest.mark.parametrize('check', [{'reassessed': True}, {'pulse': True, 'breathing': True}])
def test_a_danger_that_returns_after_a_responder_found_it_gone_sounds_again(status, check):
    scene = Scene()
    scene.read(18, status, status)
    scene.silence()
    scene.read(Status.LEAD_OFF, Status.LEAD_OFF)
    scene.observe(**check)
    scene.read(Status.LEAD_OFF, status)
    assert scene.sounding
    scene.silence()
    scene.read(Status.NOISY, status)
    assert not scene.sounding


@pytest.mark.parametrize(('grave', 'wait_s', 'answer'), [
    ({'pulse': False}, 600, {'pulse': True}),
    ({'pulse': False}, 0, {'pulse': True, 'observer': 'another'}),
    ({'pulse': False, 'walking': False}, 0, {'pulse': True}),
    ({'breaths_per_minute': 36}, 0, {'child': True})])
def test_green_by_an_override_does_not_return_after_they_really_were_worse(grave, wait_s, answer):
    scene = Scene()
    scene.observe(override=GREEN)
    scene.observe(**grave)
    scene.wait(wait_s)
    assert scene.observe(**answer).colour is YELLOW


def test_graver_news_of_one_kind_sounds_again():
    shocked, black = Scene(), Scene()
    shocked.observe(capillary_refill_s=4)
    shocked.silence()
    shocked.observe(pulse=False)
    assert shocked.sounding == ['no_pulse']
    black.observe(**DEAD)
    black.read(Status.NO_RHYTHM, beats_per_minute=40.0)
    black.silence()
    black.read(18)
    assert black.sounding == ['signs_of_life']


def test_news_that_arrives_last_and_loses_by_its_stamp_is_flagged():
    black, green = Scene(), Scene()
    black.observe(**DEAD)
    assert black.observe(at_s=950, breathing=True).attention is Attention.URGENT
    green.observe(walking=True)
    assert 'cannot walk' in green.observe(at_s=950, walking=False).reason
    assert not green.observe(walking=True).needs_attention


def test_a_late_copy_of_a_silenced_finding_does_not_sound():
    scene = Scene()
    scene.observe(pulse=False)
    scene.silence()
    scene.observe(at_s=950, pulse=False)
    assert not scene.sounding


def test_two_responders_without_names_are_not_taken_for_one():
    scene = Scene()
    scene.now_s += 100
    scene.observe(at_s=1010, pulse=False)
    assert scene.observe(at_s=1020, pulse=True).attention is Attention.URGENT


@pytest.mark.parametrize(('step_s', 'age_s'), [(30, 55), (300, 200), (3600, 55), (-3600, 55)])
def test_a_finding_from_before_a_step_of_the_clock_keeps_its_time(step_s, age_s):
    post = CommandPost()
    post.observe(Observation('a', note='found', observation_id='1'))
    post.wait(300)
    post.wall_error_s = step_s
    post.wait(5)
    post.observe(Observation('a', findings=Findings(pulse=False), observation_id='2'), age_s)
    assert post.state.colour_since_s == pytest.approx(post.wall_s - age_s)


def test_reports_take_back_a_withdrawn_colour_and_list_no_mistyped_id(tmp_path, capsys):
    post = CommandPost(tmp_path / 'incident.db')
    post.observe(Observation('a', findings=Findings(**DEAD), observation_id='1'))
    post.wait(5)
    post.observe(Observation('a', withdraws='1', observation_id='2'))
    main(['report', str(post.journal.path), '--part', 'handover'])
    assert 'no casualties' in capsys.readouterr().out
    post.wait(5)
    post.observe(Observation('a', findings=Findings(walking=True), observation_id='3'))
    post.journal.close()
    main(['report', str(post.journal.path), '--format', 'fhir'])
    resources = [each['resource'] for each in json.loads(capsys.readouterr().out)['entry']]
    assert {each['valueCodeableConcept']['coding'][0]['code']: each['status']
            for each in resources if 'valueCodeableConcept' in each} == {
                'black': 'entered-in-error', 'green': 'final'}


@pytest.mark.parametrize('damage', ["data = CAST(x'ff7b' AS TEXT)", "time_s = 'noon'"])
def test_one_damaged_entry_costs_only_itself(tmp_path, damage):
    post = CommandPost(tmp_path / 'incident.db')
    post.observe(Observation('a', note='found', observation_id='1'))
    post.observe(Observation('a', findings=Findings(pulse=False), observation_id='2'))
    with contextlib.closing(sqlite3.connect(post.journal.path)) as database, database:
        database.execute(f"UPDATE entries SET {damage} WHERE data LIKE '%found%'")
    post.crash()
    assert (post.state.assessment.colour, len(post.incident.damage)) == (RED, 1)
    post.journal.close()
