"""What a responder would be told on the public recordings must not slip. See test_accuracy.py."""
import numpy as np
import pytest

from benchmarks import arrests


def test_colours(yardstick):
    figures = yardstick.outcome('colours')
    assert len(figures['falsely_red']) <= 1
    assert figures['attention'] <= 4
    assert figures['fast_red'] >= 85


def test_true_alarms_are_raised_and_false_ones_are_not(yardstick):
    figures = yardstick.outcome('alarms')['all']
    assert figures['true_raised'] >= 89
    assert figures['score'] >= 78


def test_arrests_are_named_within_15_s(yardstick):
    figures = yardstick.outcome('arrests')
    assert figures['within_15_s'] >= 95
    assert figures['false_readings'] == 0


def test_healthy_athletes_raise_no_alarm(yardstick):
    figures = yardstick.outcome('healthy')
    assert figures['emergency'] <= 1
    assert figures['heart_event'] <= 5


def test_the_heart_rate(yardstick):
    figures = yardstick.heart_rate()
    assert figures['within_5'] >= 97.5
    assert figures['over_15'] <= 0.3


@pytest.mark.parametrize('beats_per_minute', [28, 195])
def test_real_beats_at_a_failing_rate_are_red_within_30_s(yardstick, beats_per_minute):
    delays_s = yardstick.respaced_delays_s(beats_per_minute)
    assert 10 < delays_s.min() <= delays_s.max() <= 30


def test_a_rhythm_that_vanishes_from_real_beats_is_flagged_and_then_red(yardstick):
    flags_s, reds_s = yardstick.shuffled_delays_s().T
    assert np.mean((flags_s > 0) & (flags_s <= 30)) >= 0.85
    assert np.mean((reds_s > 0) & (reds_s <= 60)) >= 0.75


def test_healthy_people_seldom_need_attention_and_are_never_red(yardstick):
    figures = yardstick.outcome('quiet')
    assert figures['falsely_red'] == []
    assert figures['attention'] <= 6.5
    assert figures['flags_an_hour'] <= 11


def test_real_stops_of_breathing(yardstick):
    figures = yardstick.outcome('stops')
    assert figures['named'] >= 55
    assert figures['unflagged_after_20_s'] <= 47


def test_a_really_still_heart_reads_no_beats(shared):
    readings = arrests.dying(shared / 'data', 'to_asystole')
    still = [each for each in readings if each.time_s > arrests.ASYSTOLE_FROM_S]
    assert arrests.shares(still)['no_beats'] >= 90
    assert np.isnan([each.beats_per_minute for each in still]).all()


@pytest.mark.parametrize('artefact', ['jolt', 'shock', 'stretcher', 'ambulance', 'rotor'])
def test_an_artefact_neither_hides_an_arrest_nor_feigns_one(yardstick, artefact):
    figures = arrests.artefact_figures(yardstick, artefact)
    assert figures['red_within_25_s'] >= 0.9 * figures['people']
    assert figures['beating_alarm'] == 0


def test_footfalls_on_a_still_heart_raise_an_alarm(yardstick):
    figures = arrests.artefact_figures(yardstick, 'footfalls')
    assert figures['alarm_within_35_s'] >= 0.9 * figures['people']
    assert figures['beating_alarm'] == 0
