"""Rules 9 to 11 of docs/triage.md: the heart, drifts, and the order of reds."""
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from triage_scene import Scene

from edr_ros.errors import InputError
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.status import Status
from edr_ros.triage.observation import Colour
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.urgency import by_urgency

UNKNOWN, GREEN, YELLOW, RED, BLACK = Colour


def ramp(first, last, readings):
    return np.linspace(first, last, readings).tolist()


@pytest.mark.parametrize(('child', 'rate', 'words'), [
    (False, 28, 'slow heart, 28'), (False, 40, None), (False, 150, None),
    (False, 195, 'fast heart, 195'), (True, 55, 'slow heart, 55'), (True, 195, None),
    (True, 210, 'fast heart, 210')])
def test_9_twenty_seconds_beyond_a_limit_are_provisional_red(child, rate, words):
    scene = Scene()
    scene.observe(child=child)
    assessment = scene.beat(rate, rate, rate)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, bool(words))
    assessment = scene.beat(rate)
    assert assessment.colour is (RED if words else YELLOW)
    if words:
        assert assessment.reason == f'{words} a minute: check the pulse'
        assert (assessment.provisional, assessment.unchecked) == (True, ('pulse',))


@pytest.mark.parametrize('rate', [130, math.nan])
def test_9_ventricular_tachycardia_is_red_even_in_someone_walking(rate):
    scene = Scene()
    scene.observe(walking=True)
    assert scene.beat(*[rate] * 3, events=['ventricular_run']).colour is GREEN
    assessment = scene.beat(rate, events=['ventricular_run'])
    assert assessment.colour is RED
    assert 'ventricular tachycardia' in assessment.reason


def test_9_short_runs_among_ordinary_beats_are_not_a_tachycardia():
    assessment = Scene().beat(*[85] * 8, events=['ventricular_run'])
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)


def test_9_it_needs_no_breathing_rate_and_noise_neither_confirms_nor_clears():
    scene = Scene()
    scene.read(Status.NO_RHYTHM, Status.NO_RHYTHM, beats_per_minute=30)
    assert scene.read(Status.NOISY, Status.NOISY).colour is UNKNOWN
    assert scene.read(Status.NO_RHYTHM, Status.NO_RHYTHM, beats_per_minute=30).colour is RED
    scene = Scene()
    scene.beat(30, 30, 30)
    scene.read(*[Status.NOISY] * 6)
    assert scene.beat(30).colour is YELLOW
    assert Scene().beat(30, 30, 30, 70, 30, 30, 30, 160).colour is YELLOW


def test_9_a_fast_heart_in_someone_walking_only_needs_attention():
    scene = Scene()
    scene.observe(walking=True)
    assessment = scene.beat(*[170] * 10)
    assert (assessment.colour, assessment.needs_attention) == (GREEN, True)
    assert 'fast heart, 170' in assessment.reason
    scene.observe(walking=False)
    assert scene.beat(170).colour is RED
    assert scene.observe(walking=True).colour is GREEN
    assert scene.beat(*[30] * 4).colour is RED
    assert scene.observe(walking=True).colour is RED


def test_9_learning_that_it_is_a_child_corrects_a_red_for_a_fast_heart_alone():
    scene, both = Scene(), Scene()
    scene.beat(*[170] * 4)
    both.beat(*[30] * 4, *[170] * 4)
    assert scene.observe(child=True).colour is YELLOW
    assert both.observe(child=True).reason.startswith('earlier, slow heart, 30')


def test_9_red_stays_says_when_the_heart_recovers_and_ends_on_reassessment():
    scene = Scene()
    scene.beat(*[30] * 4)
    assert scene.observe(reassessed=True).colour is RED
    assert 'recovered' not in scene.beat(*[30] * 5).reason
    assessment = scene.beat(70, 70, 70)
    assert assessment.colour is RED
    assert 'earlier, slow heart' in assessment.reason
    assert 'recovered' in assessment.reason
    assessment = scene.observe(reassessed=True)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, False)


def test_9_calm_breathing_does_not_relax_the_red_of_a_failing_heart():
    scene = Scene(relax_after_s=10)
    assert scene.beat(*[30] * 4, *[math.nan] * 10).colour is RED
    assert scene.beat(70, 70).colour is YELLOW


@pytest.mark.parametrize(('event', 'words'), [
    ('pause', 'a pause'), ('slow', 'slow heart'), ('ventricular_run', 'a ventricular run'),
    ('fibrillation', 'fibrillation')])
def test_9_a_short_spell_needs_attention_for_three_minutes(event, words):
    scene = Scene()
    scene.beat(80, events=[event])
    assessment = scene.beat(*[80] * 35)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)
    assert words in assessment.reason
    assert not scene.beat(80).needs_attention


def test_9_a_reassessment_ends_a_flag_only_if_it_came_after_the_spell():
    scene = Scene()
    looked_s = scene.now_s
    scene.beat(80, events=['pause'])
    assert scene.observe(at_s=looked_s, reassessed=True).needs_attention
    assert not scene.observe(reassessed=True).needs_attention


def test_9_no_calm_last_rate_is_shown_beside_a_burst_of_fibrillation():
    scene = Scene()
    scene.read(18)
    scene.read(Status.NOISY, heart_events=(HeartEvent.FIBRILLATION,))
    assert scene.state.last_rate is None


def test_9_its_limits_are_parameters_and_one_turns_it_off():
    assert Scene(fast_heart_per_minute=120).beat(*[130] * 4).colour is RED
    assert Scene(heart_red_after_s=40).beat(*[30] * 7).colour is YELLOW
    assert not Scene(slow_heart_per_minute=30).beat(*[35] * 9, events=['slow']).needs_attention
    off = Scene(heart_rule=False)
    assessment = off.beat(*[25] * 9, events=['pause', 'slow'])
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, False)
    assert off.read(Status.NO_BEATS).colour is RED
    with pytest.raises(InputError, match=r'slow_heart_per_minute \(90\) must be below fast_'):
        TriageSettings(slow_heart_per_minute=90, fast_heart_per_minute=85)


def test_9_two_robots_do_not_confirm_each_other():
    scene = Scene()
    for _ in range(3):
        scene.beat(30, source='one')
        assert scene.beat(30, source='two', step_s=0).colour is YELLOW


def test_9_a_steady_fault_keeps_its_words():
    scene = Scene()
    assert len({scene.beat(rate).reason for rate in (*[30] * 4, 31, 29, 30.5)}
               - {Scene().beat(30).reason}) == 1
    assert 'slow heart, 22' in scene.beat(22).reason


@given(st.lists(st.tuples(st.floats() | st.floats(10, 300), st.sets(st.sampled_from(HeartEvent))),
                max_size=60))
def test_9_whatever_the_heart_does_the_sensor_gives_yellow_or_red_and_red_stays(hearts):
    scene = Scene()
    colours = [scene.beat(rate, events=events).colour for rate, events in hearts]
    assert colours == sorted(colours)
    assert {*colours} <= {YELLOW, RED}


def test_10_a_climb_is_flagged_in_numbers_before_any_limit():
    scene = Scene()
    assert not scene.beat(*[78] * 24, *ramp(78, 100, 42)).needs_attention
    assessment = scene.beat(*ramp(100, 128, 54), *[128] * 6)
    assert (assessment.colour, assessment.needs_attention) == (YELLOW, True)
    first, last, minutes = map(int, (word for word in assessment.reason.split() if word.isdigit()))
    assert assessment.reason.startswith('heart rate 78 to ')
    assert (first, last, minutes) == pytest.approx((78, 128, 7), rel=0.15)


@pytest.mark.parametrize(('first', 'later', 'flagged'), [
    (80, 50, True), (120, 149, True), (130, 85, False), (45, 75, False), (70, 85, False)])
def test_10_only_a_drift_away_from_the_ordinary_counts(first, later, flagged):
    assert Scene().beat(*[first] * 24, *[later] * 20).needs_attention == flagged


def test_10_after_a_recovery_a_climb_counts_from_there():
    assert 'heart rate 80 to 125' in Scene().beat(*[130] * 24, *[80] * 24, *[125] * 12).reason


def test_10_it_must_last_and_it_ends_when_the_rate_comes_back():
    scene = Scene()
    assert not any(scene.beat(rate).needs_attention for rate in [80] * 24 + [130] * 8 + [80] * 12)
    assert scene.beat(*[130] * 12).needs_attention
    assert not scene.beat(*[85] * 12).needs_attention


def test_10_breathing_drifts_too_and_each_can_be_turned_off():
    rates = [15] * 24 + [27] * 12
    assert Scene().read(*rates).reason.startswith('breathing rate 15 to 27 in 1 min')
    assert not Scene(breathing_drift_percent=0).read(*rates).needs_attention
    assert not Scene(heart_drift_percent=0).beat(*[80] * 24, *[130] * 12).needs_attention


def test_10_a_reassessment_accepts_the_drift_so_far():
    scene = Scene()
    scene.beat(*[75] * 24, *[110] * 12)
    assert not scene.observe(reassessed=True).needs_attention
    assert not scene.beat(*[112] * 20).needs_attention
    assert 'heart rate 110 to 145' in scene.beat(*[145] * 12).reason


def test_10_two_robots_count_each_reading_once():
    scene = Scene()
    for rate in [80] * 24 + [130] * 8:
        scene.beat(rate, source='a')
        assert not scene.beat(rate, source='b', step_s=0).needs_attention


def test_11_a_stopped_heart_then_stopped_breathing_then_the_longest_wait():
    scenes = {name: Scene(name) for name in 'abcdefg'}
    for wait_s, scene in zip((60, 40, 30, 20, 10, 0, 5), scenes.values(), strict=True):
        scene.now_s += wait_s
    scenes['a'].read(Status.FIBRILLATION, Status.NOISY)
    scenes['b'].read(*[Status.APNOEA] * 6)
    scenes['c'].observe(breathing=False)
    scenes['d'].beat(*[30] * 4)
    scenes['e'].read(Status.NO_BEATS, 18)  # the heart beats again
    scenes['f'].read(36, 36)
    scenes['g'].read(18, Status.APNOEA)
    order = [state.casualty_id for state in by_urgency(each.state for each in scenes.values())]
    assert order == ['a', 'c', 'b', 'f', 'e', 'd', 'g']
