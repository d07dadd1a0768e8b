"""Send a responder's observation to triage_node, and show the colour that results.

It is sent again until triage_node confirms that it is stored. Steps that are left out stay as
they were. Example: edr observe A1 --walking no --pulse yes --mental-status obeys
"""
from __future__ import annotations

import argparse
import math
import shlex
import sys
from dataclasses import replace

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

EXIT_UNCONFIRMED = 1
PATIENCE_S = 4.0  # after this long, tell the user what we are waiting for
POSE_S = 5.0  # the longest wait for the robot's pose
# Long enough for triage_node to repeat every casualty, which reveals a known id that differs from
# the typed one only by case.
ROUND_S = 3.2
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
    place = parser.add_mutually_exclusive_group()
    place.add_argument('--position', type=float, nargs='+', metavar='METRES', help='X Y [Z]')
    place.add_argument('--here', action='store_true', help="at the robot's present pose")
    parser.add_argument('--frame', default=Position.frame_id,
                        help='the frame of the position (default: %(default)s)')
    parser.add_argument('--override-colour', choices=list(map(str, OVERRIDES)), type=str.lower,
                        help="the responder's own colour")
    parser.add_argument('--reassessed', action='store_true',
                        help="end the sensor's held red, and any earlier override")
    parser.add_argument('--discharge', action='store_true', help='the casualty has left the scene')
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
        capillary_refill_s=args.capillary_refill, breaths_per_minute=args.breaths_per_minute)
    position = replace(Position(*args.position), frame_id=args.frame) if args.position else None
    override = args.override_colour and Colour[args.override_colour.upper()]
    if findings == Findings() and not any((position, override, args.reassessed, args.discharge,
                                           args.note, args.here)):
        raise InputError('nothing to report: give at least one finding, such as --walking yes')
    return Observation(args.casualty_id, 0.0, findings, position, override, args.reassessed,
                       args.discharge, args.observer, args.note)


def run(args: argparse.Namespace) -> int:
    """Send the observation, and wait for its acknowledgement."""
    observation = observation_from_arguments(args)
    if not 0 < args.timeout <= math.inf:
        raise InputError(f'--timeout must be above 0, not {args.timeout:g}')
    require_ros('observe')
    from edr_ros.ros.observer import ObserverNode
    from edr_ros.ros.runner import session

    with session(lambda: ObserverNode(args.casualty_id, args.here),
                 ros_arguments(args.namespace)) as running:
        node = running.node
        if poses := node.poses:
            running.spin_until(lambda: bool(poses.heard_within(POSE_S)), POSE_S)
            observation = replace(observation, position=poses.fresh().position)
        node.send(observation)
        running.spin_until(lambda: node.confirmed, min(PATIENCE_S, args.timeout))
        if not (node.confirmed or running.interrupted) and args.timeout > PATIENCE_S:
            print('Waiting for triage_node to confirm...', file=sys.stderr)
            running.spin_until(lambda: node.confirmed, args.timeout - PATIENCE_S)
        if node.confirmed and node.state and node.state.reading is None:
            running.spin_until(lambda: bool(node.twin), ROUND_S)
        state, confirmed, twin = node.state, node.confirmed, node.twin
    if state is None or not confirmed:
        advice = ('It knows this casualty, so see its log: the journal may not be writable'
                  if state else 'Is it running, in this namespace and with this ROS_DOMAIN_ID?')
        print(f'edr: NOT CONFIRMED by triage_node. {advice}', file=sys.stderr)
        return EXIT_UNCONFIRMED
    colour = 'discharged' if state.discharged else state.assessment.colour
    print(printable(f'{state.casualty_id} is {colour}: {state.assessment.reason}'))
    if state.reading is None:
        print('No patch has reported under this id.')
    if twin:
        print(printable(f'Did you mean {twin}? If so, send it again for them, and then: edr '
                        f'observe {shlex.quote(state.casualty_id)} --discharge'))
    return 0
