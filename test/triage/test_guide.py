"""Whom the robot visits next."""
import math
from dataclasses import replace

import pytest

from edr_ros.triage.assessment import Assessment, Threat
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.guide import Guide, GuideSettings
from edr_ros.triage.observation import Colour, Findings, Position

HOME = Position(0, 0)


def at(name, x, colour=Colour.RED, since_s=0, flagged=False, threat=Threat.NONE, **fields):
    return CasualtyState(name, Assessment(colour, False, flagged, '', threat=threat), since_s,
                         **{'position': Position(x, 0), **fields})


def guide_for(*states):
    guide = Guide(GuideSettings())
    for state in states:
        guide.hear(state, 0)
    return guide


def chosen(guide, now_s, robot=HOME):
    guide.goal(robot, now_s)
    return guide.casualty_id


def test_the_pose_is_a_short_way_off_on_the_robots_side_and_faces_them():
    guide = guide_for(at('A', 0, position=Position(3, 4)))
    goal = guide.goal(HOME, 0)
    assert (goal.position.x, goal.position.y, goal.yaw_rad) == pytest.approx(
        (2.1, 2.8, math.atan2(4, 3)))
    assert guide.goal(Position(9, 9), 1) == goal


def test_a_robot_that_follows_it_visits_everyone_in_need_in_order():
    guide = guide_for(
        at('far flag', 90, Colour.YELLOW, flagged=True), at('new red', 10, since_s=50),
        at('near stale', 20, Colour.GREEN, stale=True), at('old red', 30),
        at('tied', 25, since_s=2),
        at('heart', 60, since_s=99, threat=Threat.HEART), at('calm', 5, Colour.YELLOW),
        at('gone', 5, discharged=True), at('lost', 5, position=None),
        at('elsewhere', 5, position=Position(1, 1, frame_id='odom')))
    robot, order = HOME, []
    for now_s in range(100, 230):
        robot = guide.goal(robot, now_s).position
        order += [guide.casualty_id] * (order[-1:] != [guide.casualty_id])
    assert order[:7] == ['heart', 'old red', 'tied', 'new red', 'far flag', 'near stale', 'heart']


def test_it_keeps_to_its_choice_as_distances_and_flags_change():
    flagged = at('A', 10, Colour.YELLOW, flagged=True)
    guide = guide_for(flagged, at('B', -11, Colour.YELLOW, flagged=True))
    for now_s in range(60):
        guide.hear(flagged if now_s % 10 < 5 else at('A', 10, Colour.YELLOW), now_s)
        assert chosen(guide, now_s, Position(-5 * (now_s % 2), 0)) == 'A'
    guide.hear(at('C', 99), 60)
    assert chosen(guide, 60) == 'C'
    guide.hear(at('C', 99, discharged=True), 61)
    assert chosen(guide, 61) == 'B'


def test_a_responders_findings_are_a_visit_and_getting_worse_undoes_it():
    first = at('A', 10)
    guide = guide_for(first, at('B', 20, since_s=50))
    assert chosen(guide, 60) == 'A'
    guide.hear(replace(first, findings=Findings(pulse=True)), 61)
    assert chosen(guide, 62) == 'B'
    guide.hear(at('A', 10, threat=Threat.BREATHING, findings=Findings(pulse=True)), 63)
    assert chosen(guide, 63) == 'A'


def test_it_gives_up_on_someone_out_of_reach_and_offers_nothing_when_all_are_well():
    guide = guide_for(at('A', 10), at('B', 20, since_s=50))
    assert [chosen(guide, now_s) for now_s in (60, 350, 370)] == ['A', 'A', 'B']
    assert guide_for(at('A', 10, Colour.GREEN)).goal(HOME, 0) is None
