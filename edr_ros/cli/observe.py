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

from edr_ros.cli.ros_options import add_namespace_argument, require_ros, ros_arguments
from edr_ros.errors import InputError
from edr_ros.support.text import printable
from edr_ros.triage.observation import (
    OVERRIDES,
    YES_NO_FINDINGS,
    Colour,
    Findings,
    Mental,
    Observation,
    Position,
)
from edr_ros.views.observation_log import LogLine
from edr_ros.views.wording import timestamp
from edr_ros.wire.events import OLDER_TRIAGE, needs_new_triage

if TYPE_CHECKING:
    from edr_ros.ros.observer import ObserverNode
    from edr_ros.ros.runner import Session

EXIT_UNCONFIRMED = 1
PATIENCE_S = 4.0  # after this long, tell the user what we are waiting for
POSE_S = 5.0  # the longest wait for the robot's pose
# Long enough for triage_node to repeat every casualty, which reveals a known id that differs from
# the typed one only by case.
ROUND_S = 3.2
QUIET_S = 1.0  # without one more of the incident's observations, they have all come
SHORT_ID = 8
_NO_TRIAGE = 'Is it running, in this namespace and with this ROS_DOMAIN_ID?'
_ANSWERS = {'yes': True, 'no': False}
_QUESTIONS = {
    'walking': 'can walk',
    'breathing': 'is breathing now, after any help that is reported with this',
    'airway_opened': 'the airway had to be opened',
    'rescue_breaths': 'five rescue breaths were given',
    'pulse': 'has a radial pulse; for a child, any palpable pulse',
    'child': 'is a child, so JumpSTART applies',
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('casualty_id', metavar='CASUALTY', help="the casualty's id")
    for name in YES_NO_FINDINGS:
        parser.add_argument(f'--{name.replace("_", "-")}', choices=list(_ANSWERS), type=str.lower,
                            help=_QUESTIONS[name])
    parser.add_argument('--mental-status', choices=list(map(str, Mental)), type=str.lower,
                        help='obeys commands (a child: alert); only responds to voice or pain; '
                        'responds wrongly to pain; or does not respond')
    parser.add_argument('--capillary-refill', type=float, metavar='SECONDS')
    parser.add_argument('--breaths-per-minute', type=float, metavar='RATE', help='as counted')
    parser.add_argument('--rate-estimated', action='store_true',
                        help='that rate was judged by eye, and not counted')
    place = parser.add_mutually_exclusive_group()
    place.add_argument('--position', type=float, nargs='+', metavar='METRES', help='X Y [Z]')
    place.add_argument('--here', action='store_true', help="at the robot's present pose")
    parser.add_argument('--frame', default=Position.frame_id,
                        help='the frame of the position (default: %(default)s)')
    parser.add_argument('--override-colour', choices=list(map(str, OVERRIDES)), type=str.lower,
                        help="the responder's own colour")
    parser.add_argument('--override-reason', default='', metavar='TEXT', help='why that colour')
    parser.add_argument('--end-override', action='store_true', help='end it, and nothing else')
    parser.add_argument('--reassessed', action='store_true',
                        help="end the sensor's held red, and any earlier override")
    parser.add_argument('--discharge', action='store_true', help='the casualty has left the scene')
    parser.add_argument('--returned', action='store_true', help='they are back at the scene')
    parser.add_argument('--history', action='store_true',
                        help='list their observations, each with its id, and send nothing')
    parser.add_argument('--withdraw', '--withdraws', default='', metavar='ID',
                        help="take an observation back, by the start of its id, or as 'last'. Any "
                        'finding that is given with this is its correction.')
    parser.add_argument('--silence', action='store_true', help='silence their alarms everywhere')
    parser.add_argument('--observer', default='', help='who saw it')
    parser.add_argument('--note', default='', help='free text for the journal')
    parser.add_argument('--timeout', type=float, default=60.0, metavar='SECONDS',
                        help='how long to keep trying (default: %(default)g)')
    add_namespace_argument(parser)


def observation_from_arguments(args: argparse.Namespace) -> Observation:
    """The observation that the arguments describe."""
    if args.position and len(args.position) not in (2, 3):
        raise InputError('--position takes X Y, or X Y Z')
    findings = Findings(
        **{name: _ANSWERS.get(getattr(args, name)) for name in YES_NO_FINDINGS},
        mental_status=args.mental_status and Mental[args.mental_status.upper()],
        capillary_refill_s=args.capillary_refill, breaths_per_minute=args.breaths_per_minute,
        rate_estimated=args.rate_estimated or None)
    position = replace(Position(*args.position), frame_id=args.frame) if args.position else None
    override = args.override_colour and Colour[args.override_colour.upper()]
    observation = Observation(
        args.casualty_id, 0.0, findings, position, override, args.reassessed, args.discharge,
        args.observer, args.note, withdraws=args.withdraw, override_reason=args.override_reason,
        end_override=args.end_override, returned=args.returned)
    if args.history == bool(not observation.is_empty or args.here or args.silence):
        raise InputError('--history sends nothing, so give it alone' if args.history else
                         'nothing to report: give at least one finding, such as --walking yes')
    return observation


def run(args: argparse.Namespace) -> int:
    """Send the observation, and wait for its acknowledgement."""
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
        if history or args.silence:
            _learn_of_casualty(running, args, history)
        if args.history:
            print(*map(_history_line, reversed(node.log.lines())), sep='\n')
            return 0
        if args.withdraw:
            observation = replace(observation, withdraws=_withdrawn_id(node, args.withdraw))
        if args.silence and node.state:
            observation = replace(observation,
                                  silences=tuple(each.alarm_id for each in node.state.sounding))
        if poses := node.poses:
            running.spin_until(lambda: bool(poses.heard_within(POSE_S)), POSE_S)
            observation = replace(observation, position=poses.fresh().position)
        if observation.is_empty:
            print('No alarm is sounding for them.')
            return 0
        return _send(running, observation, args.timeout)


def _learn_of_casualty(running: Session[ObserverNode], args: argparse.Namespace,
                       history: bool) -> None:
    """Wait for their state, and for the end of the incident's observations so far."""
    node = running.node
    running.spin_until(lambda: bool(node.state), min(args.timeout, PATIENCE_S + ROUND_S))
    if node.state is None:
        hint = f'Did you mean {node.twin}?' if node.twin else _NO_TRIAGE
        raise InputError(f'triage_node has not reported {args.casualty_id!r}. {hint}')
    heard_s = time.monotonic()
    running.spin_until(lambda: not history or (
        time.monotonic() - max(heard_s, node.logged_s) > QUIET_S), args.timeout)


def _withdrawn_id(node: ObserverNode, typed: str) -> str:
    """The one that is meant. `last` is never a withdrawal, so that it can be used again."""
    lines = node.log.lines()
    if typed == 'last':
        found = [each for each in lines if each.observation.reports and not each.withdrawn][:1]
    else:
        found = ([each for each in lines if each.observation.observation_id == typed]
                 or [each for each in lines if each.observation.observation_id.startswith(typed)])
    if len(found) != 1:
        raise InputError(f'--withdraw: {typed!r} names {len(found) or "none"} of their '
                         'observations. List them with --history')
    print(printable(f'Withdrawing: {found[0].words}'))
    return found[0].observation.observation_id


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
    if node.confirmed and node.state and node.state.reading is None and not observation.withdraws:
        running.spin_until(lambda: bool(node.twin), ROUND_S)
    if (state := node.state) is None or not node.confirmed:
        advice = ('It knows this casualty, so see its log: the journal may not be writable'
                  if state else _NO_TRIAGE)
        print(f'edr: NOT CONFIRMED by triage_node. {advice}', file=sys.stderr)
        return EXIT_UNCONFIRMED
    colour = 'discharged' if state.discharged else state.assessment.colour
    print(printable(f'{state.casualty_id} is {colour}: {state.assessment.reason}'))
    if state.reading is None:
        print('No patch has reported under this id.')
    if node.twin and not observation.withdraws:
        print(printable(f'Did you mean {node.twin}? If so, send it again for them.'))
    print(printable(f'To take it back: edr observe {shlex.quote(state.casualty_id)} --withdraw '
                    f'{observation_id[:SHORT_ID]}'))
    return 0
