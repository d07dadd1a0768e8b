"""Send a responder's observation to triage_node, and show the colour that results.

It is sent again until triage_node confirms that it is stored. Steps that are left out stay as
they were. Example: edr observe A1 --walking no --pulse yes --mental-status obeys
"""
from __future__ import annotations

import argparse
import math
import shlex
import sys
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from edr_ros.cli.observe_options import add_arguments, observation_from_arguments
from edr_ros.cli.ros_options import require_ros, ros_arguments
from edr_ros.errors import InputError
from edr_ros.support.text import folded, printable
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Observation, Position
from edr_ros.triage.urgency import next_to_leave
from edr_ros.views.evacuation import destination_words
from edr_ros.views.legend import care_words, colour_word, reason_with_traits, twin_of
from edr_ros.views.observation_log import LogLine
from edr_ros.views.wording import timestamp
from edr_ros.wire.events import OLDER_TRIAGE, needs_new_triage

if TYPE_CHECKING:
    from edr_ros.ros.observer import ObserverNode
    from edr_ros.ros.pose_listener import PoseListener
    from edr_ros.ros.runner import Session

EXIT_UNCONFIRMED = 1
PATIENCE_S = 4.0  # after this long, tell the user what we are waiting for
POSE_S = 5.0  # the longest wait for the robot's pose
ROUND_S = 3.2  # long enough for triage_node to repeat every casualty
QUIET_S = 1.0  # without one more of the incident's observations, they have all come
SHORT_ID = 8
_NO_TRIAGE = 'Is it running, in this namespace and with this ROS_DOMAIN_ID?'
__all__ = ['add_arguments', 'observation_from_arguments', 'run']


def run(args: argparse.Namespace) -> int:
    """Send the observation, and wait for its acknowledgement."""
    if args.overview:
        return _overview(args)
    observation = observation_from_arguments(args)
    if not 0 < args.timeout <= math.inf:
        raise InputError(f'--timeout must be above 0, not {args.timeout:g}')
    require_ros('observe')
    from edr_ros.ros.observer import ObserverNode
    from edr_ros.ros.runner import session

    history = bool(args.history or args.withdraw)
    with session(lambda: ObserverNode(args.casualty_id, args.here, history),
                 ros_arguments(args.namespace)) as running:
        node = running.node
        if history or args.silence or args.patch_off:
            _learn_of_casualty(running, args, history)
        if args.history:
            print(*map(_history_line, reversed(node.lines)), sep='\n')
            return 0
        if args.withdraw:
            target = _withdrawn(node, args.withdraw)
            observation = replace(observation, withdraws=target.observation_id,
                                  casualty_id=target.casualty_id)
        if args.patch_off and node.state and folded(args.patch_off) not in map(
                folded, node.state.care.sensors):
            raise InputError(f'--patch-off: {args.casualty_id} does not wear {args.patch_off!r}')
        if args.same_as:
            _check_known(running, args.same_as, args.timeout)
        if args.silence and node.state:
            observation = replace(observation,
                                  silences=tuple(each.alarm_id for each in node.state.sounding))
        if poses := node.poses:
            observation = replace(observation, position=_here(running, poses, args.robot))
        if observation.is_empty:
            print('No alarm is sounding for them.')
            return 0
        return _send(running, observation, args.timeout)


def _overview(args: argparse.Namespace) -> int:
    require_ros('observe')
    from edr_ros.ros.observer import ObserverNode
    from edr_ros.ros.runner import session

    with session(lambda: ObserverNode('', False, False), ros_arguments(args.namespace)) as running:
        roster = running.node.roster
        running.spin_until(lambda: bool(roster.now_s(0.0)), min(args.timeout, 2 * PATIENCE_S))
        if roster.now_s(0.0) is None:
            raise InputError(f'triage_node is not heard. {_NO_TRIAGE}')
        running.spin_until(lambda: False, ROUND_S)
        listings = roster.listings(time.monotonic())
    states, now_s = [each.state for each in listings], roster.now_s(time.monotonic()) or 0.0
    parts = {
        'Problems': roster.about.problems,
        'Next to leave': [f'{colour_word(each.assessment):<8}{each.casualty_id}  '
                          f'{reason_with_traits(each, now_s)}' for each in next_to_leave(states)],
        'Destinations': destination_words(states),
        'Sensors': [f'{sensor}: on {each.casualty_id}' for each in states
                    for sensor in each.care.sensors]}
    print(printable(roster.about.title or 'The incident has no name'))
    for heading, lines in parts.items():
        print(f'\n{heading}:', *(f'  {printable(line)}' for line in lines or ['none']), sep='\n')
    return 0


def _here(running: Session[ObserverNode], poses: PoseListener, name: str) -> Position:
    """Triage knows each robot by its name. With no word from it, a lone pose will do."""
    roster = running.node.roster
    running.spin_until(lambda: any(name in ('', each.name) for each in roster.about.robots),
                       POSE_S)
    robots = {each.name: each.pose.position for each in roster.about.robots}
    if name and name not in robots:
        raise InputError(f'the place of the robot {name!r} is unknown')
    if name or not robots:
        return robots[name] if name else poses.fresh().position
    running.spin_until(lambda: bool(poses.heard_within(POSE_S)), QUIET_S)
    if len(robots) == 1 and poses.heard_within(POSE_S):
        return poses.fresh().position
    if list(robots) == ['']:
        return robots['']  # it has a fix, or a pose on another topic
    raise InputError(f'say with --robot at which: {", ".join(filter(None, robots))}')


def _check_known(running: Session[ObserverNode], casualty_id: str, timeout_s: float) -> None:
    """A merge into a mistyped id would only make a new casualty."""
    roster = running.node.roster

    def is_known() -> bool:
        return bool(roster.state(casualty_id) or twin_of(casualty_id, [
            each.state.casualty_id for each in roster.listings(time.monotonic())]))
    running.spin_until(is_known, min(timeout_s, PATIENCE_S + ROUND_S))
    if not is_known():
        raise InputError(f'--same-as: triage_node has not reported {casualty_id!r}')


def _learn_of_casualty(running: Session[ObserverNode], args: argparse.Namespace,
                       history: bool) -> None:
    """Wait for their state, and for the end of the incident's observations so far."""
    node = running.node
    running.spin_until(lambda: bool(node.state), min(args.timeout, PATIENCE_S + ROUND_S))
    if node.state is None:
        raise InputError(f'triage_node has not reported {args.casualty_id!r}. {_NO_TRIAGE}')
    heard_s = time.monotonic()
    running.spin_until(lambda: not history or (
        time.monotonic() - max(heard_s, node.logged_s) > QUIET_S), args.timeout)


def _withdrawn(node: ObserverNode, typed: str) -> Observation:
    """The one that is meant. `last` is never a withdrawal, so that it can be used again."""
    lines = node.lines
    if typed == 'last':
        found = [each for each in lines if each.observation.reports and not each.withdrawn][:1]
    else:
        found = ([each for each in lines if each.observation.observation_id == typed]
                 or [each for each in lines if each.observation.observation_id.startswith(typed)])
    if len(found) != 1:
        raise InputError(f'--withdraw: {typed!r} names {len(found) or "none"} of their '
                         'observations. List them with --history')
    print(printable(f'Withdrawing: {found[0].words}'))
    return found[0].observation


def _history_line(line: LogLine) -> str:
    observation = line.observation
    return printable(f'{observation.observation_id}  {timestamp(observation.time_s, " ")}  '
                     f'{"WITHDRAWN  " * line.withdrawn}{observation.observer or "responder"}: '
                     f'{line.words}')


def _send(running: Session[ObserverNode], observation: Observation, timeout_s: float) -> int:
    node = running.node
    observation_id = node.send(observation)
    running.spin_until(lambda: node.confirmed, min(PATIENCE_S, timeout_s))
    if not node.confirmed and needs_new_triage(observation) and node.sender.is_triage_older:
        raise InputError(OLDER_TRIAGE)
    if not (node.confirmed or running.interrupted) and timeout_s > PATIENCE_S:
        print('Waiting for triage_node to confirm...', file=sys.stderr)
        running.spin_until(lambda: node.confirmed, timeout_s - PATIENCE_S)
    if not node.confirmed:
        advice = ('It is running, so see its log: the journal may not be writable'
                  if node.roster.now_s(0.0) else _NO_TRIAGE)
        print(f'edr: NOT CONFIRMED by triage_node. {advice}', file=sys.stderr)
        return EXIT_UNCONFIRMED
    if observation.incident:
        print(printable(f'The incident is now: {node.roster.about.title}'))
        return 0
    running.spin_until(lambda: bool(node.state), ROUND_S)  # of the id that they were merged into
    if state := node.state:
        _print_result(state, observation, node.roster.now_s(time.monotonic()))
    print(printable(f'To take it back: edr observe {shlex.quote(node.casualty_id)} '
                    f'--withdraw {observation_id[:SHORT_ID]}'))
    return 0


def _print_result(state: CasualtyState, observation: Observation, now_s: float | None) -> None:
    name, departure = observation.casualty_id, state.care.departure
    if name in state.care.sensors and state.casualty_id != name:
        print(printable(f'The sensor {name} is on {state.casualty_id}.'))
    elif state.casualty_id != name:
        print(printable(f'{name} is taken to be {state.casualty_id}. If it is someone else: '
                        f'edr observe {shlex.quote(name)} --same-as {shlex.quote(name)}'))
    colour = str(state.assessment.colour) if departure or not state.discharged else 'discharged'
    print(printable(f'{state.casualty_id} is {colour}: {state.assessment.reason}'))
    facts = [*care_words(state, now_s or 0.0),
             f'left in {departure.vehicle} for {departure.destination}' if departure else '']
    if any(facts):
        print(printable('; '.join(filter(None, facts))))
    if state.reading is None and not (state.care.sensors or state.discharged):
        print('No patch has reported under this id.')
