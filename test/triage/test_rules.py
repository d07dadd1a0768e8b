"""Rules 1 to 8 of docs/triage.md, over time."""
import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from triage_scene import EMERGENCIES, Scene

from edr_ros.monitor.status import Status
from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import LastRate
from edr_ros.triage.observation import Colour, Mental, Position
from edr_ros.triage.urgency import by_urgency

UNKNOWN, GREEN, YELLOW, RED, BLACK = Colour
FAULTS = [status for status in Status if status not in (Status.OK, Status.NO_HEARTBEAT,
                                                       *EMERGENCIES)]
READINGS = st.lists(st.floats(4, 60) | st.sampled_from(list(Status)[1:]), max_size=30)


@given(READINGS)
def test_1_and_8_the_sensor_alone_never_gives_green_or_black_and_always_says_why(values):
    scene = Scene()
    for value in values:
        assessment = scene.read(value)
        assert assessment.colour in (UNKNOWN, YELLOW, RED)
        assert assessment.reason


def test_2_a_rate_within_limits_is_provisional_yellow():
    scene = Scene()
    assert scene.read(Status.WARMING_UP).colour is UNKNOWN
    assert not scene.assessment.needs_attention
    assessment = scene.read(18)
    assert (assessment.colour, assessment.provisional) == (YELLOW, True)
    assert assessment.unchecked == ('walking', 'perfusion', 'mind')
    assessment = scene.observe(walking=False, pulse=True, mental_status=Mental.OBEYS)
    assert (assessment.colour, assessment.provisional) == (YELLOW, False)


def test_2_a_position_is_no_assessment():
    scene = Scene()
    scene.observe(position=Position(1, 2))
    assert scene.wait(500).colour is UNKNOWN
    assert not scene.state.stale  # there never was a patch


@pytest.mark.parametrize(('child', 'rate', 'colour'), [
    (False, 30, YELLOW), (False, 30.1, RED), (False, 5, YELLOW),
    (True, 14.9, RED), (True, 15, YELLOW), (True, 45, YELLOW), (True, 45.1, RED)])
def test_3_limits(child, rate, colour):
    scene = Scene()
    scene.observe(child=child)
    assert scene.read(rate, rate).colour is colour


@pytest.mark.parametrize('good_news',
                         [{'walking': True}, {'override': GREEN}, {'override': YELLOW}])
def test_3_a_confirmed_rate_outranks_good_news(good_news):
    scene = Scene()
    before = scene.observe(**good_news).colour
    assert scene.read(18, 36).colour is before
    assert scene.read(36).colour is RED
    assert scene.observe(reassessed=True, **good_news).colour is RED


def test_3_strays_do_not_confirm_each_other():
    scene = Scene()
    assessment = scene.read(18, 36, 18, 36)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)
    assert Scene().read(36).colour is UNKNOWN
    assert Scene().read(36, *[Status.NOISY] * 12, 36).colour is UNKNOWN
    assert Scene(confirm_readings=3).read(18, 36, 36).colour is YELLOW
    child = Scene()
    child.observe(child=True)
    assert child.read(20, 10, 50).colour is YELLOW


def test_3_noise_between_two_fast_readings_does_not_hide_them():
    assert Scene().read(36, Status.NOISY, 36).colour is RED


def test_3_a_repeated_message_does_not_confirm_itself():
    scene = Scene()
    scene.read(18, 36)
    assert scene.read(36, step_s=0).colour is YELLOW


def test_3_the_last_few_breaths_help_to_confirm_but_never_decide():
    scene = Scene()
    assert scene.read(24, 27, recent_breaths_per_minute=36).colour is YELLOW
    assert scene.read(31).colour is RED


@pytest.mark.parametrize('status', EMERGENCIES)
def test_4_an_emergency_is_provisional_red_and_says_what_to_check(status):
    assessment = Scene().read(18, *[status] * (6 if status is Status.APNOEA else 1))
    assert (assessment.colour, assessment.provisional) == (RED, True)
    assert assessment.needs_attention
    assert 'check' in assessment.reason


def test_4_a_vanished_rhythm_comes_before_every_other_yellow_and_is_red_when_it_lasts():
    scene, off, unknown = Scene('z'), Scene('a'), Scene('b')
    off.read(18, Status.LEAD_OFF)
    unknown.read(*[Status.NO_RHYTHM] * 9)
    assessment = scene.read(18, Status.APNOEA)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)
    assert assessment.reason.startswith('breathing rhythm vanished')
    assert by_urgency([off.state, unknown.state, scene.state])[0].casualty_id == 'z'
    assert scene.read(Status.NO_RHYTHM).needs_attention
    assert scene.state.last_rate is None
    assert scene.read(*[Status.APNOEA] * 4).colour is YELLOW
    assert scene.read(Status.APNOEA).colour is RED


def test_4_a_fading_rhythm_is_flagged_and_counts_toward_red_but_never_gives_it():
    scene = Scene()
    scene.read(18)
    assessment = scene.read(Status.NO_RHYTHM, rhythm_fading=True)
    assert assessment.needs_attention
    assert assessment.reason.startswith('breathing rhythm is fading')
    assert scene.read(*[Status.NO_RHYTHM] * 9, rhythm_fading=True).colour is YELLOW
    assert scene.read(Status.APNOEA).colour is RED


def test_4_a_rate_in_between_starts_the_count_afresh():
    assessment = Scene().read(18, *[Status.APNOEA] * 5, 18, *[Status.APNOEA] * 5, 18)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, False)


@pytest.mark.parametrize(('beats', 'colour'), [(62, RED), (80, YELLOW), (118, RED)])
def test_4_the_heart_can_bear_apnoea_out_at_once(beats, colour):
    scene = Scene()
    scene.beat(90)
    assert scene.read(Status.APNOEA, beats_per_minute=beats).colour is colour


@pytest.mark.parametrize('status', [Status.NOISY, Status.NO_RHYTHM, Status.WARMING_UP])
def test_5_a_short_lapse_raises_no_flag_and_shows_the_last_rate_with_its_age(status):
    scene = Scene()
    scene.read(18)
    assert scene.state.last_rate is None
    assert not scene.read(*[status] * 5).needs_attention
    assert scene.state.last_rate == LastRate(18, 25)
    assert math.isnan(scene.state.reading.breaths_per_minute)
    assert scene.read(status).needs_attention
    scene.wait(13)
    assert scene.state.last_rate is None


@pytest.mark.parametrize('values', [(18, 36), (8,), (18, Status.LEAD_OFF), (18, Status.AMBIGUOUS)])
def test_5_a_lapse_does_not_hide_what_came_before_it(values):
    assert Scene().read(*values, Status.NOISY).needs_attention


def test_4_a_rhythm_never_found_is_not_apnoea():
    assessment = Scene().read(*[Status.NO_RHYTHM] * 20)
    assert (assessment.colour, assessment.needs_attention) == (UNKNOWN, True)


@pytest.mark.parametrize('status', FAULTS)
@pytest.mark.parametrize(('rates', 'colour'), [((18,), YELLOW), ((36, 36), RED)])
def test_5_a_fault_keeps_the_colour(status, rates, colour):
    assessment = Scene(relax_after_s=10).read(*rates, *[status] * 20)
    assert (assessment.colour, assessment.needs_attention) == (colour, True)


@pytest.mark.parametrize('jump_s', [12.1, -3600])
def test_5_stale_vitals_are_not_shown(jump_s):
    scene = Scene()
    scene.read(18)
    assert not scene.wait(12).needs_attention
    assessment = scene.wait(jump_s - 12)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)
    assert scene.state.stale
    assert math.isnan(scene.state.reading.breaths_per_minute)
    assert not scene.read(18).needs_attention


@pytest.mark.parametrize('rate', [math.nan, 0.0, -5.0, math.inf])
def test_5_an_impossible_rate_marked_ok_is_not_believed(rate):
    assessment = Scene().read(rate, rate)
    assert (assessment.colour, assessment.needs_attention) == (UNKNOWN, True)


@given(READINGS)
def test_6_nothing_but_a_responder_ends_red(values):
    scene = Scene()
    scene.read(36, 36)
    assert {scene.read(value).colour for value in values} <= {RED}
    assert scene.observe(pulse=True, walking=True).colour is RED


def test_6_red_says_when_the_vitals_recover_and_ends_on_reassessment():
    scene = Scene()
    scene.observe(walking=True)
    assert 'recovered' not in scene.read(36, 36, 18, 18).reason
    assert 'recovered' in scene.read(18).reason
    assert scene.observe(reassessed=True).colour is YELLOW  # the old "walking" no longer counts
    assert scene.observe(walking=True).colour is GREEN


def test_6_a_late_reassessment_does_not_end_a_newer_red():
    scene = Scene()
    looked_s = scene.now_s
    scene.read(36, 36, Status.NOISY)
    assert scene.observe(at_s=looked_s, reassessed=True, walking=True).colour is RED


def test_6_red_can_relax_by_itself():
    scene = Scene(relax_after_s=20)
    assert scene.read(36, 36, 18, 18, Status.NOISY, 18, 18, 18).colour is RED
    assert scene.read(18).colour is YELLOW


def test_6_a_red_finding_never_relaxes():
    scene = Scene(relax_after_s=5)
    scene.observe(pulse=False)
    assert scene.read(18, 18, 18).colour is RED
    assert scene.observe(reassessed=True).colour is RED
    assert scene.observe(pulse=True).colour is YELLOW


@pytest.mark.parametrize(('value', 'fields', 'alive'), [
    (12, {}, True), (36, {}, True), (Status.APNOEA, {'beats_per_minute': 40.0}, True),
    (Status.NO_BEATS, {}, False)])
def test_6_black_with_signs_of_life(value, fields, alive):
    scene = Scene()
    scene.observe(breathing=False, airway_opened=True)
    assessment = scene.read(value, value, **fields)
    assert (assessment.colour, assessment.needs_attention) == (BLACK, alive)
    assert ('signs of life' in assessment.reason) == alive


def test_7_slow_breathing():
    assert not Scene().read(10, 10).needs_attention
    assessment = Scene().read(9.9, 9.9)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)
    assert Scene(slow_is_red=True).read(9.9, 9.9).colour is RED
    assert Scene(slow_is_red=True).read(10, 10).colour is YELLOW


def test_two_possible_rates_need_attention_only_across_a_limit():
    assert '24 or 36' in Scene().read(Status.AMBIGUOUS, candidates_per_minute=(36, 24)).reason
    adult, child = Scene(), Scene()
    child.observe(child=True)
    assert not adult.read(20, candidates_per_minute=(20, 12)).needs_attention
    assert child.read(20, candidates_per_minute=(20, 12)).needs_attention


def test_learning_that_it_is_a_child_corrects_a_red_for_rate_alone():
    scene = Scene()
    scene.read(36, 36)
    assert scene.observe(child=True).colour is YELLOW
    scene = Scene()
    scene.read(Status.FIBRILLATION)
    assert scene.observe(child=True).colour is RED


def test_black_never_rests_on_a_check_from_before_the_airway_was_opened():
    scene = Scene()
    assert scene.observe(breathing=False).colour is RED
    assert scene.observe(airway_opened=True).colour is RED
    assert scene.observe(breathing=True).colour is RED
    assert 'open the airway' in scene.observe(breathing=False).reason
    assert scene.observe(breathing=False, airway_opened=True).colour is BLACK


def test_someone_who_walked_can_collapse():
    scene = Scene()
    scene.observe(walking=True)
    assert scene.observe(mental_status=Mental.UNRESPONSIVE).colour is RED
    assessment = scene.observe(walking=True)
    assert (assessment.colour, assessment.needs_attention) == (GREEN, True)


def test_an_override_lasts_until_a_reassessment():
    scene = Scene()
    scene.observe(override=RED)
    assert scene.observe(walking=True).colour is RED
    assert scene.observe(reassessed=True).colour is GREEN


def test_the_order_of_arrival_does_not_matter_for_good_news():
    seen = [(901, {'walking': True}), (902, {'walking': False}), (903, {'child': True}),
            (904, {'pulse': True})]
    results = set()
    for order in itertools.permutations(seen):
        scene = Scene()
        for at_s, findings in order:
            scene.observe(at_s, **findings)
        results.add(scene.assessment)
    assert [assessment.colour for assessment in results] == [YELLOW]


@pytest.mark.parametrize('reports', [1, 300])
def test_late_good_news_never_undoes_red(reports):
    scene = Scene()
    scene.observe(pulse=False)
    for _ in range(reports):
        scene.observe(breathing=True)
    assert scene.observe(at_s=900, pulse=True).colour is RED


@pytest.mark.parametrize('bad_news', [
    {'pulse': False}, {'override': RED}, {'breathing': False, 'airway_opened': True}])
def test_bad_news_that_loses_to_newer_news_is_urgent_until_it_is_checked(bad_news):
    scene = Scene()
    scene.observe(walking=True, breathing=True, pulse=True, airway_opened=False, reassessed=True)
    assessment = scene.observe(at_s=900, **bad_news)
    assert (assessment.colour, assessment.attention) == (GREEN, Attention.URGENT)
    assert scene.sounding == ['finding_in_doubt']
    assert scene.observe(at_s=950, reassessed=True,
                         observer='offline').attention is Attention.URGENT
    assert not scene.observe(reassessed=True).needs_attention


def test_a_clock_that_is_set_back_hides_nothing():
    scene = Scene()
    scene.read(36, 36, 18)
    scene.observe(walking=True, discharge=True)
    scene.wait(-600)
    assert scene.observe(reassessed=True).colour is GREEN
    assert scene.read(Status.FIBRILLATION).colour is RED
    assert not scene.state.discharged


def test_a_new_kind_of_trouble_brings_back_someone_who_left_red():
    scene = Scene()
    scene.read(36, 36)
    scene.observe(discharge=True)
    scene.read(36, Status.NOISY, 36)
    assert scene.state.discharged
    scene.read(Status.FIBRILLATION)
    assert not scene.state.discharged


@pytest.mark.parametrize('values', [(Status.FIBRILLATION, 36, 36), (50, 50, 40)])
def test_a_milder_alarm_does_not_replace_a_graver_one(values):
    scene = Scene()
    scene.read(*values)
    assert scene.observe(child=True).colour is RED


def test_7_applies_to_a_counted_rate():
    assert Scene().observe(breaths_per_minute=4).needs_attention
    assert Scene(slow_is_red=True).observe(breaths_per_minute=4).colour is RED


def test_7_slow_breathing_is_no_recovery():
    assessment = Scene(relax_after_s=10).read(*[Status.APNOEA] * 6, 4, 4, 4)
    assert assessment.colour is RED
    assert 'recovered' not in assessment.reason


@pytest.mark.parametrize(('sign', 'colour'), [
    ({'pulse': True}, BLACK), ({'breaths_per_minute': 20}, RED),
    ({'mental_status': Mental.OBEYS}, RED)])
def test_6_a_responder_finds_life_in_someone_black(sign, colour):
    scene = Scene()
    scene.observe(pulse=True)
    assert not scene.observe(breathing=False, airway_opened=True).needs_attention
    assessment = scene.observe(**sign)
    assert (assessment.colour, assessment.needs_attention) == (colour, True)


def test_a_child_is_never_black_on_an_old_pulse():
    scene = Scene()
    scene.observe(child=True, pulse=False)
    assert scene.observe(breathing=False, airway_opened=True).unchecked == ('pulse',)


def test_the_rate_step_is_open_while_the_last_rate_was_beyond_the_limits():
    scene = Scene()
    scene.read(18, 40, 40, Status.LEAD_OFF)
    assessment = scene.observe(reassessed=True, walking=False, pulse=True,
                               mental_status=Mental.OBEYS)
    assert (assessment.colour, assessment.unchecked) == (YELLOW, ('rate',))


def test_a_patch_that_never_warms_up_needs_attention():
    assert Scene().read(*[Status.WARMING_UP] * 16).needs_attention


def test_another_patch_cannot_relax_a_red():
    scene = Scene(relax_after_s=10)
    scene.read(Status.FIBRILLATION, Status.LEAD_OFF, patch_id='p')
    assert scene.read(18, 18, 18, 18, patch_id='q').colour is RED


def test_a_clock_that_runs_ahead_does_not_outrank_later_news():
    scene = Scene()
    scene.observe(at_s=1e9, pulse=True)
    assert scene.observe(pulse=False).colour is RED


def test_someone_discharged_comes_back_only_when_they_get_worse():
    scene = Scene()
    scene.observe(discharge=True)
    scene.read(18, Status.LEAD_OFF, 18)
    assert scene.state.discharged
    scene.read(36, 36)
    assert not scene.state.discharged


def test_a_robot_with_a_bad_link_does_not_make_the_casualty_flap():
    scene = Scene()
    steady = scene.read(18, source='near')
    for _ in range(5):
        assert scene.read(Status.SIGNAL_LOST, source='far', step_s=1) == steady
        assert scene.read(18, source='near', step_s=4) == steady


def test_two_robots_do_not_confirm_one_stray_reading():
    scene = Scene()
    scene.read(18, 36, source='one')
    assert scene.read(36, source='two', step_s=0).colour is YELLOW
    assert scene.read(36, source='two').colour is RED


def test_two_patches_with_one_id_show_the_worse():
    scene = Scene()
    scene.read(36, 36, patch_id='p')
    assessment = scene.read(18, patch_id='q')
    assert (assessment.colour, scene.state.reading.breaths_per_minute) == (RED, 36)
    assert 'share this id' in assessment.reason


def test_urgency():
    order = ['red', 'urgent green', 'unknown', 'check', 'off', 'yellow', 'green off', 'green',
             'black']
    scenes = {name: Scene(name) for name in order}
    for name in ('green', 'yellow', 'red', 'black'):
        scenes[name].observe(override=Colour[name.upper()])
    for name, status in (('urgent green', Status.UNREADABLE), ('green off', Status.LEAD_OFF)):
        scenes[name].observe(walking=True)
        scenes[name].read(status)
    scenes['unknown'].read(Status.WARMING_UP)
    scenes['check'].read(8)
    scenes['off'].read(18, Status.LEAD_OFF)
    states = by_urgency(scenes[name].state for name in sorted(order))
    assert [state.casualty_id for state in states] == order
