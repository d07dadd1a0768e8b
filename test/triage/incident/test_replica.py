"""A standby's copy, a monitor's spool, and which of two posts stays."""
from dataclasses import replace

import pytest
from command_post import START_S
from hypothesis import given, settings
from hypothesis import strategies as st
from whole_incident import WholeIncident

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.outbox import Outbox
from edr_ros.monitor.streams.spool import Spool
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.uptime import Uptime
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.handover import inherited_reds
from edr_ros.triage.incident.inbox import Inbox
from edr_ros.triage.incident.replica import Replica
from edr_ros.triage.incident.seniority import TIE_BREAK_S, gives_way
from edr_ros.triage.incident.standby_notes import StandbyNotes
from edr_ros.triage.observation import Findings, Observation
from edr_ros.triage.settings import TriageSettings
from edr_ros.views.sender_choice import SenderChoice

FINDINGS = [{'walking': True}, {'walking': False}, {'pulse': False}, {'bleeding': True},
            {'pulse': True}, {'breathing': False, 'airway_opened': True}]


class Robot:
    """A replica, and the post that it follows whenever `meet` is called."""

    def __init__(self, post, path=None, skew_s=0.0, uptime=None):
        self.uptime = uptime
        self.post, self.path, self.skew_s, self.count = post, path, skew_s, 0
        self.replica = Replica(TriageSettings(), 100, path, uptime)

    @property
    def wall_s(self):
        return self.post.now_s + self.skew_s

    def restart(self):
        self.replica.close()
        self.replica = Replica(TriageSettings(), 100, self.path, self.uptime)

    def observe(self, casualty_id, **findings):
        self.post.wait(1)
        self.count += 1
        self.replica.observe(Observation(casualty_id, 0.0, Findings(**findings),
                                         observation_id=f'local {self.count}'), self.wall_s)
        self.replica.store(self.post.now_s)

    def meet(self, age_s=0.0):
        post, incident = self.post, self.post.incident
        reds = tuple((name, why) for name, each in post.listed.items()
                     if (why := incident.patch_red(each)))
        self.replica.follow(replace(incident.about, reds=reds, age_s=age_s), post.now_s,
                            self.wall_s)
        for each in self.replica.lacking(True) * 2:
            incident.add_observation(each, post.now_s)
        incident._accept_all_again()  # as its echo does for a late subscriber
        self.replica.copy(incident.take_accepted(), self.wall_s)

    def states(self):
        return self.replica.incident.states(self.replica.now_s(self.wall_s))

    def local(self):
        return {each.casualty_id: each for each in self.replica.local(self.states(), 'r1')}


@settings(max_examples=40)
@given(st.sampled_from([0.0, -3600.0, 9e7]), st.lists(st.tuples(
    st.sampled_from(['post', 'post', 'robot', 'robot', 'meet', 'restart']),
    st.sampled_from(['T1', 'T2']), st.sampled_from(FINDINGS)), max_size=14))
def test_after_any_gaps_each_has_every_finding_once_and_the_same_colours(
        tmp_path_factory, skew_s, steps):
    post = WholeIncident()
    post.observe('T0', walking=True)
    robot = Robot(post, tmp_path_factory.mktemp('robot') / 'r1.db', skew_s)
    robot.meet()
    for kind, name, findings in steps:
        post.wait(5)
        if kind in ('post', 'robot'):
            (post if kind == 'post' else robot).observe(name, **findings)
        else:
            robot.meet() if kind == 'meet' else robot.restart()
    robot.meet()
    assert not robot.replica.unconfirmed
    assert not robot.replica.lacking(True)
    for incident in (post.incident, robot.replica.incident):
        assert sum(len(each.record.entered) for each in incident.casualties) == (
            post.count + robot.count)
    assert {each.casualty_id: str(each.assessment.colour)
            for each in robot.states()} == post.colours()
    robot.replica.close()


def test_a_red_from_another_robots_patch_is_neither_lowered_nor_lost():
    post = WholeIncident()
    post.read('A1', 38.0, 38.0, 38.0)
    robot = Robot(post)
    robot.meet()
    robot.observe('A1', walking=False, pulse=True)
    robot.observe('T2', pulse=False)
    assert list(robot.local()) == ['T2']
    assert robot.local()['T2'].assessment.reason.startswith('LOCAL (r1): ')
    assert inherited_reds(robot.replica.incident, robot.replica.notes, post.now_s) == {
        'A1': 'fast breathing'}
    robot.observe('T3', walking=True)
    robot.replica.observe(Observation('A1', same_as='T3', observation_id='merge'), robot.wall_s)
    assert 'T3' not in robot.local()


@pytest.mark.parametrize('is_heard', [False, True])
def test_a_red_whose_readings_never_reach_the_post_is_handed_over_once(is_heard):
    post = WholeIncident()
    post.read('A1', 16.0, 16.0)
    robot = Robot(post)
    robot.meet()
    post.read('A1', Status.FIBRILLATION) if is_heard else post.wait(5)
    robot.replica.hear(Vitals('A1', 0.0, Reading(60.0, Status.FIBRILLATION)), robot.wall_s)
    for gap_s in (60, *[1] * 15, 60, *[1] * 15):
        post.wait(gap_s)
        robot.meet()
    assert post.colours() == {'A1': 'red'}
    assert len(post.incident.casualties['A1'].record.entered) == (not is_heard)


def test_a_reboot_that_loses_time_makes_no_old_finding_new(tmp_path):
    post = WholeIncident()
    post.observe('T0', walking=True)
    robot = Robot(post, tmp_path / 'r1.db', uptime=lambda: Uptime(
        str(robot.skew_s), post.now_s - START_S))
    robot.meet()
    robot.observe('T1', walking=True, pulse=True)
    post.wait(300)
    post.observe('T1', pulse=False)
    post.wait(300)
    robot.skew_s = -600.0
    robot.restart()
    robot.states()
    robot.meet()
    robot.states()
    robot.meet()
    assert post.colours()['T1'] == 'red'
    robot.replica.close()


def test_a_post_that_gives_way_to_another_incident_hands_over_all_it_has(tmp_path):
    first = WholeIncident(tmp_path / 'first.db')
    first.observe('T1', pulse=False)
    first.read('A1', 38.0, 38.0, 38.0)
    first.close()
    StandbyNotes(gave_way=True).save(tmp_path / 'first.db')
    robot = Robot(WholeIncident(), tmp_path / 'first.db')
    robot.post.now_s = first.now_s
    robot.meet()
    assert robot.post.colours() == {'T1': 'red', 'A1': 'red'}
    robot.replica.close()


def test_an_alarm_that_was_silenced_at_the_post_does_not_sound_on_the_robot():
    post = WholeIncident()
    post.observe('T1', pulse=False)
    post.observe('T1', silences=(post['T1'].alarms[0].alarm_id,))
    post.wait(60)
    robot = Robot(post)
    robot.meet()
    [state] = robot.states()
    assert state.alarms
    assert not state.sounding


@pytest.mark.parametrize(('exercise', 'expected'), [(True, {'new'}), (False, {'old', 'new'})])
def test_the_next_incident_gets_no_drill_and_nothing_that_a_post_had(tmp_path, exercise, expected):
    first = WholeIncident(exercise=exercise)
    first.observe('taken', pulse=False)
    robot = Robot(first, tmp_path / 'r1.db')
    robot.meet()
    robot.observe('old', pulse=False)
    first.wait(100)
    robot.observe('new', pulse=False)
    robot.restart()
    robot.post = WholeIncident()
    robot.post.now_s = first.now_s
    robot.meet(age_s=50.0)
    assert set(robot.post.listed) == expected
    robot.restart()
    assert ('1 findings' if exercise else 'NOT part') in robot.replica.notice(robot.wall_s)
    assert len(list(tmp_path.glob('*.db'))) == 2
    robot.replica.close()


@given(*[st.builds(About, exercise=st.booleans(), term=st.integers(0, 1), age_s=st.floats(0, 12),
                   sender=st.just(name)) for name in 'ab'], st.floats(0, 1), st.floats(0, 1))
def test_of_two_posts_exactly_one_stays(one, other, delay_s, delay_back_s):
    def yields(rivals_for_s):
        return (gives_way(one, replace(other, age_s=other.age_s - delay_s), rivals_for_s)
                + gives_way(other, replace(one, age_s=one.age_s - delay_back_s), rivals_for_s))
    assert (yields(0.0) or yields(TIE_BREAK_S)) == 1


def test_a_viewer_keeps_to_one_post_and_takes_a_standby_only_without_one():
    post, choice = WholeIncident(), SenderChoice()
    post.observe('T1', walking=False)
    yellow = post['T1']
    post.observe('T1', pulse=False)
    assert [choice.takes_post(sender, time_s) for time_s, sender in enumerate('ababbb')] == [
        True, False, True, False, False, True]
    assert not choice.takes_local('r1', yellow, 7.0)
    assert [choice.takes_local(sender, state, 20.0) for sender, state in (
        ('r1', yellow), ('r2', post['T1']), ('r1', yellow), ('r2', post['T1']))] == [
        True, True, False, True]
    assert [choice.awaits_catch_up(yellow, time_s) for time_s in (25.0, 45.0)] == [True, False]


@pytest.mark.parametrize(('boot', 'uptime_s', 'wall_s', 'age_s'), [
    ('first', 1100.0, 0.0, 100.0), ('second', 40.0, 5100.0, 100.0), ('second', 40.0, 0.0, 40.0)])
def test_a_spool_keeps_readings_and_their_ages_through_a_reboot_and_a_torn_line(
        tmp_path, boot, uptime_s, wall_s, age_s):
    path, outbox = tmp_path / 'spool.jsonl', Outbox(oldest=7)
    spool = Spool(path)
    for second in range(1000, 1010):
        outbox.add(b'%d' % second, second, 1)
        spool.keep(outbox, Uptime('first', second), second + 4000)
    path.write_bytes(path.read_bytes()[:-9])
    restored = Spool(path).restored(Uptime(boot, uptime_s), wall_s)
    assert [data for *_, data in restored.since(0)] == [b'%d' % each for each in range(1000, 1009)]
    assert next(restored.since(0))[:2] == (7, uptime_s - age_s)
    assert not Spool(path).restored(Uptime('first', 9000.0), 13_000.0)


@pytest.mark.parametrize('is_kept', [True, False])
def test_readings_that_a_restart_has_lost_are_told(is_kept):
    inbox, before, vitals = Inbox(13.0), Outbox(), Vitals('A1', 0.0, Reading(), source='r1')
    inbox.take(before.add(b'', 0.0, 1), vitals, 0.0)
    after = Outbox(1, [(5.0, b'')] * is_kept)
    inbox.take(after.add(b'', 120.0, 1), vitals, 120.0)
    for envelope, _ in after.due(121.0):
        inbox.take(envelope, vitals, 121.0)
    assert inbox.restarts(122.0) == [('r1', 120.0)] * (not is_kept)
