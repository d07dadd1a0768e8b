"""Who gets a link, on a simulated clock."""
import itertools

from benchmarks.turns import turns_taken
from edr_ros.sensors.bluetooth.turns import QueuePlace, plan


def waits_s(own):
    return [later[0] - earlier[1] for earlier, later in itertools.pairwise(own)]


def test_nobody_leaves_while_there_is_room():
    assert turns_taken([16] * 5, 5, 200) == [[]] * 5


def test_the_unseen_come_first_and_each_turn_is_long_enough_for_a_rate():
    taken = turns_taken([36] * 3 + [16] * 17, 5, 600)
    assert max(own[0][0] for own in taken) < min(own[1][0] for own in taken)
    assert all(20 <= end_s - start_s <= 62 for own in taken for start_s, end_s in own)


def test_the_worrying_wait_least_and_nobody_starves():
    taken = turns_taken([36] * 12 + [16] * 8, 5, 3000)
    assert max(waits_s(taken[0])[1:]) < min(waits_s(taken[-1]))
    assert min(map(len, taken)) >= 4


def test_slow_starters_get_whole_turns_and_wait_no_longer_than_the_others():
    delays_s = [27, 30, 55] * 3 + [0] * 11
    taken = turns_taken([16] * 20, 5, 3000, delays_s)
    assert all(end_s - start_s >= 20 for own in taken for start_s, end_s in own)
    queued_s = [max(waits_s(own)) - delay_s for own, delay_s in zip(taken, delays_s, strict=True)]
    assert max(queued_s) < 1.25 * min(queued_s)


def test_one_that_was_left_connected_goes_first_but_only_once():
    waiting, left = QueuePlace(0, {'': 100}), QueuePlace(100, {'': 100}, left_connected=True)
    assert plan([waiting, left], 1, 30, 100) == [left]
    left.end_turn(101)
    assert plan([waiting, left], 1, 30, 110) == [waiting]


def test_one_that_fails_waits_longer_each_time_and_one_out_of_range_gets_no_link():
    failing, gone, tries_s = QueuePlace(0), QueuePlace(0, {'': -100}), []
    for now_s in range(60):
        failing.heard_s = {'': now_s}
        for place in plan([failing, gone], 1, 30, now_s):
            assert place is failing
            tries_s.append(now_s)
            place.end_turn(now_s)
    assert tries_s == [0, 2, 7, 22, 52]
