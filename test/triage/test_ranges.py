"""A range in place of a breathing rate, and the dips and drifts that healthy people have."""
import math

import pytest
from triage_scene import Scene

from edr_ros import Status
from edr_ros.triage.attention import Attention
from edr_ros.triage.observation import Colour
from edr_ros.views.legend import breaths_text


def ranged(scene, low, high, count=1):
    return scene.read(*[Status.NO_RHYTHM] * count, range_per_minute=(low, high),
                      beats_per_minute=80.0)


def test_a_range_within_the_limits_answers_the_rate_step_and_needs_no_attention():
    scene = Scene()
    assessment = ranged(scene, 12.4, 17.2, 30)
    assert (assessment.colour, assessment.needs_attention) == (Colour.YELLOW, False)
    assert 'rate' not in assessment.unchecked
    assert breaths_text(scene.state) == '12 to 18'


def test_each_protocol_judges_a_range_by_its_own_limits():
    child, mitt = Scene(), Scene(protocol='mitt')
    child.observe(child=True)
    for scene in (child, mitt):
        assessment = ranged(scene, 13, 26)
        assert assessment.attention is Attention.CHECK
        assert 'breathing could be 13 to 26 a minute' in assessment.reason
        assert 'rate' in assessment.unchecked
    assert not ranged(Scene(), 13, 26).needs_attention


def test_after_a_calm_rate_a_range_across_a_limit_is_flagged_once_it_lasts():
    scene = Scene()
    scene.read(18)
    assert not ranged(scene, 20, 34, 5).needs_attention
    assert ranged(scene, 20, 34).attention is Attention.CHECK
    assert scene.read(Status.LEAD_OFF).attention is Attention.CHECK
    assert not ranged(scene, 16, 24).needs_attention


@pytest.mark.parametrize('fields', [
    {'range_per_minute': (33.0, 48.0)}, {'candidates_per_minute': (34.0, 50.0)}], ids=str)
def test_rates_that_are_all_beyond_a_limit_make_red_once_confirmed(fields):
    scene = Scene()
    status = Status.NOISY if 'range_per_minute' in fields else Status.AMBIGUOUS
    first = scene.read(status, **fields)
    assert (first.colour is Colour.RED, first.attention) == (False, Attention.CHECK)
    second = scene.read(status, **fields)
    assert (second.colour, second.reason) == (Colour.RED, 'breathing rate is above 30')


def test_a_range_beyond_both_limits_is_no_red():
    scene = Scene()
    scene.observe(child=True)
    assert ranged(scene, 14, 46, 4).colour is not Colour.RED


def test_a_range_does_not_end_the_alarm_for_vanishing_breathing():
    scene = Scene()
    scene.read(Status.NO_RHYTHM, rhythm_fading=True)
    assert ranged(scene, 12, 18, 3).attention is Attention.URGENT


@pytest.mark.parametrize('ends', [(18, 12), (0, 0), (math.nan, 20), (12, math.inf)])
def test_an_impossible_range_clears_nobody(ends):
    assessment = ranged(Scene(), *ends)
    assert (assessment.colour, assessment.attention) == (Colour.UNKNOWN, Attention.TECHNICAL)


@pytest.mark.parametrize(('rate', 'readings'), [(9.5, 6), (7.5, 3), (6, 2), (2, 1)])
def test_the_deeper_a_dip_the_sooner_it_is_slow_breathing(rate, readings):
    scene = Scene()
    assert not scene.read(16, *[rate] * (readings - 1)).needs_attention
    assert scene.read(rate).reason.startswith('slow breathing')
    assert 'within limits' not in scene.assessment.reason


def test_a_dip_that_ends_in_noise_is_not_forgotten():
    assert 'slow breathing' in Scene().read(16, 9, *[Status.NOISY] * 6).reason


def test_no_drift_starts_where_healthy_people_wander():
    assert 'rate 18 to' not in Scene().read(*[18] * 24, *[8.5] * 20).reason
    assert 'rate 18 to 6' in Scene().read(*[18] * 24, *[6] * 20).reason
    assert not Scene().beat(*[68] * 24, *[96] * 20).needs_attention
