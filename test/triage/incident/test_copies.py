"""Each reading counts once, whichever of its copies come, in whatever order."""
from hypothesis import given
from hypothesis import strategies as st

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.incident.copies import Copies


def copy(number, detailed, source='robot'):
    return Vitals('a', 5.0 * number, Reading(heart_events=('slow',) * detailed), source=source)


def heard(arrivals):
    """What is taken from these (wall time, number, detailed), as (number, detailed)."""
    copies, taken = Copies(), []
    for wall_s, number, detailed in arrivals:
        taken += copies.overdue(wall_s)
        taken += (copies.detailed if detailed else copies.plain)(copy(number, detailed), wall_s)
    taken += copies.overdue(arrivals[-1][0] + 1)
    return [(round(each.time_s / 5), bool(each.reading.heart_events)) for each in taken]


@given(st.permutations([True] * 6 + [False] * 6))
def test_with_both_topics_every_reading_is_taken_once_with_its_detail(topics):
    arrivals = [(0.01 * at, topics[:at].count(detailed), detailed)
                for at, detailed in enumerate(topics)]
    assert heard(arrivals) == [(number, True) for number in range(6)]


def test_a_monitor_of_the_first_release_is_heard_and_waits_only_once():
    copies, first, second = Copies(), copy(1, False), copy(2, False)
    assert copies.plain(first, 0) == copies.overdue(0.1) == []
    assert copies.overdue(0.6) == [first]
    assert copies.plain(second, 5) == [second]


def test_details_that_start_late_repeat_nothing_and_lose_nothing():
    assert heard([(0, 1, False), (2, 1, True), (5, 2, True), (5, 2, False)]) == [
        (1, False), (2, True)]
    assert heard([(0, 1, False), (0.1, 2, False), (0.2, 2, True)]) == [(1, False), (2, True)]


def test_a_monitor_that_is_replaced_by_an_older_one_is_heard_again():
    assert heard([(0, 1, True), (0, 1, False), (15, 4, False)]) == [(1, True), (4, False)]


def test_one_monitors_details_do_not_silence_another():
    copies, old = Copies(), copy(1, False, 'old')
    copies.detailed(copy(1, True, 'new'), 0)
    copies.plain(old, 0)
    assert copies.overdue(1) == [old]
