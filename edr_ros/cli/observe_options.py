"""The flags of `edr observe`, and the observation that they describe."""
from __future__ import annotations

import argparse
from dataclasses import replace

from edr_ros.cli.ros_options import add_namespace_argument
from edr_ros.errors import InputError
from edr_ros.triage.observation import (
    OVERRIDES,
    TREATMENTS,
    YES_NO_FINDINGS,
    Colour,
    Departure,
    Findings,
    IncidentChange,
    Mental,
    Observation,
    Position,
)
from edr_ros.triage.places.frame_ties import on_earth

_ANSWERS = {'yes': True, 'no': False}
_QUESTIONS = {
    'walking': 'can walk',
    'breathing': 'is breathing now, after any help that is reported with this',
    'airway_opened': 'the airway had to be opened',
    'rescue_breaths': 'five rescue breaths were given',
    'pulse': 'has a radial pulse; for a child, any palpable pulse',
    'child': 'is a child, so JumpSTART applies',
    'bleeding': 'has bleeding that threatens life',
    'infant': 'is aged 2 or under, which MITT asks',
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('casualty_id', metavar='CASUALTY', nargs='?', default='',
                        help="the casualty's id; leave it out for the incident itself")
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
    parser.add_argument('--beats-per-minute', type=float, metavar='RATE',
                        help='the pulse, as counted')
    parser.add_argument('--spo2', '--spo2-percent', type=float, metavar='PERCENT')
    place = parser.add_mutually_exclusive_group()
    place.add_argument('--position', type=float, nargs='+', metavar='METRES', help='X Y [Z]')
    place.add_argument('--lat-lon', type=float, nargs=2, metavar=('LATITUDE', 'LONGITUDE'),
                       help='in decimal degrees')
    place.add_argument('--here', action='store_true', help="at the robot's present pose")
    parser.add_argument('--robot', default='', metavar='NAME', help='which, of several')
    parser.add_argument('--frame', default=Position.frame_id,
                        help='the frame of the position (default: %(default)s)')
    parser.add_argument('--override-colour', choices=list(map(str, OVERRIDES)), type=str.lower,
                        help="the responder's own colour")
    parser.add_argument('--override-reason', default='', metavar='TEXT', help='why that colour')
    parser.add_argument('--expectant', action='store_true',
                        help='set them to black, although they are alive')
    parser.add_argument('--end-override', action='store_true', help='end it, and nothing else')
    parser.add_argument('--reassessed', action='store_true',
                        help="end the sensor's held red, and any earlier override")
    parser.add_argument('--discharge', action='store_true', help='the casualty has left the scene')
    parser.add_argument('--returned', action='store_true', help='they are back at the scene')
    _add_care_arguments(parser)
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


def _add_care_arguments(parser: argparse.ArgumentParser) -> None:
    care = parser.add_argument_group('care and evacuation')
    care.add_argument('--treatment', default='', metavar='WORD',
                      help=f'such as {", ".join(TREATMENTS)}')
    care.add_argument('--description', default='', metavar='TEXT',
                      help='a few words to know them by')
    care.add_argument('--patch', default='', metavar='SENSOR',
                      help="this sensor's readings are theirs from now on")
    care.add_argument('--patch-off', default='', metavar='SENSOR', help='and no longer')
    care.add_argument('--same-as', default='', metavar='CASUALTY',
                      help='merge this id into that one. Their own id parts them again.')
    care.add_argument('--claim', choices=list(_ANSWERS), type=str.lower, nargs='?', const='yes',
                      help='--observer is going to them')
    care.add_argument('--departure', nargs=2, metavar=('VEHICLE', 'DESTINATION'),
                      help='they are leaving the scene')
    incident = parser.add_argument_group('the incident itself, with no CASUALTY')
    incident.add_argument('--incident-name', default='', metavar='NAME')
    for flag, words in (('exercise', 'it is an exercise'), ('closed', 'it is over')):
        incident.add_argument(f'--{flag}', choices=list(_ANSWERS), type=str.lower, nargs='?',
                              const='yes', help=words)
    incident.add_argument('--overview', action='store_true', help='list who should leave next, '
                          'who went where, and the sensors; and send nothing')


def observation_from_arguments(args: argparse.Namespace) -> Observation:
    """The observation that the arguments describe."""
    if args.position and len(args.position) not in (2, 3):
        raise InputError('--position takes X Y, or X Y Z')
    findings = Findings(
        **{name: _ANSWERS.get(getattr(args, name)) for name in YES_NO_FINDINGS},
        mental_status=args.mental_status and Mental[args.mental_status.upper()],
        capillary_refill_s=args.capillary_refill, breaths_per_minute=args.breaths_per_minute,
        rate_estimated=args.rate_estimated or None, beats_per_minute=args.beats_per_minute,
        spo2_percent=args.spo2)
    position = replace(Position(*args.position), frame_id=args.frame) if args.position else None
    if args.lat_lon:
        position = on_earth(*args.lat_lon)
    if args.robot and not args.here:
        raise InputError('--robot goes with --here')
    override = Colour[args.override_colour.upper()] if args.override_colour else (
        Colour.BLACK if args.expectant else None)
    change = None
    if args.incident_name or args.exercise or args.closed:
        change = IncidentChange(args.incident_name, _ANSWERS.get(args.exercise),
                                _ANSWERS.get(args.closed))
    observation = Observation(
        args.casualty_id, 0.0, findings, position, override, args.reassessed, args.discharge,
        args.observer, args.note, withdraws=args.withdraw, override_reason=args.override_reason,
        end_override=args.end_override, returned=args.returned, expectant=args.expectant,
        treatment=args.treatment, description=args.description, patch=args.patch,
        patch_off=args.patch_off, same_as=args.same_as, claim=_ANSWERS.get(args.claim),
        departure=args.departure and Departure(*args.departure), incident=change)
    if args.history == bool(not observation.is_empty or args.here or args.silence):
        raise InputError('--history sends nothing, so give it alone' if args.history else
                         'nothing to report: give at least one finding, such as --walking yes')
    return observation
