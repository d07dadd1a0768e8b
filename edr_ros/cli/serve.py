"""Run a real incident on this machine: the sensors, triage with its journal, and the page.

It starts what field.launch.py does, and needs no ros2 command. After a reboot, the same command
carries on. Example: edr serve --sensors 'A1B2C3D4, 0F9E8D7C' --host 0.0.0.0
"""
from __future__ import annotations

import argparse
import os
import re

from edr_ros.cli.ros_options import require_ros
from edr_ros.errors import InputError, unknown_name
from edr_ros.support.text import printable
from edr_ros.triage.protocol import PROTOCOL_NAMES

# Each flag that takes a value, with the launch argument that it sets.
_FLAGS = {
    'sensors': ('sensors', 'SERIALS', 'the Bluetooth sensors to connect to, with commas between, '
                'or * for any (default: no Bluetooth)'),
    'incident': ('incident', 'NAME', 'the incident to start or take up (default: the one that is '
                 'under way, or else a new one)'),
    'host': ('web_host', 'ADDRESS', 'for the page, such as 0.0.0.0 for phones (default: this '
             'machine alone)'),
    'port': ('web_port', 'PORT', 'for the page (default: 8080)'),
    'journal-dir': ('journal_dir', 'FOLDER', 'where journals are kept (default: edr_ros in '
                    'ROS_HOME)'),
    'tak-url': ('tak_url', 'URL', 'also send the casualties to this TAK address')}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    for flag, (name, metavar, words) in _FLAGS.items():
        parser.add_argument(f'--{flag}', dest=name, default='', metavar=metavar, help=words)
    parser.add_argument('--protocol', choices=PROTOCOL_NAMES, type=str.lower, default='',
                        help='(default: start, or that of the incident that is taken up)')
    parser.add_argument('--exercise', action='store_true', help='mark it as an exercise')
    parser.add_argument('--new', action='store_true',
                        help='start a new incident, although another is under way')
    parser.add_argument('more', nargs='*', metavar='NAME:=VALUE',
                        help='any other argument of field.launch.py')


def launch_arguments(args: argparse.Namespace) -> dict[str, str]:
    """The arguments of `field.launch.py` that these flags stand for."""
    from edr_ros.ros.launching.field_plan import FIELD_ARGUMENTS

    given = {name: getattr(args, name) for name, _, _ in _FLAGS.values()} | {
        'protocol': args.protocol, 'exercise': str(args.exercise), 'resume': str(not args.new),
        'web': 'true'}
    declared = {each.name: each for each in FIELD_ARGUMENTS}
    for word in args.more:
        if not (found := re.fullmatch(r'(\w+):=(.*)', word, re.DOTALL)):
            raise InputError(f'{word!r} is not NAME:=VALUE. Quote a list that has spaces in it')
        if found[1] not in declared:
            raise unknown_name('launch argument', found[1], declared)
        if (choices := declared[found[1]].choices) and found[2] not in choices:
            raise InputError(f'argument {found[1]} must be true or false, not {found[2]!r}')
        given[found[1]] = found[2]
    return {'bluetooth': str(bool(given['sensors'])), **given}


def run(args: argparse.Namespace) -> int:
    """Run until Ctrl-C."""
    require_ros('serve')
    from edr_ros.ros.launching.field_plan import plan_field
    from edr_ros.ros.launching.supervisor import carry_out

    given = launch_arguments(args)
    plan = plan_field(given)
    if not given['sensors']:
        plan.notes.append('No Bluetooth sensor will be connected: give --sensors for that')
    # Health data stays on this machine, unless its user has said otherwise.
    os.environ.setdefault('ROS_AUTOMATIC_DISCOVERY_RANGE', 'LOCALHOST')
    print(*map(printable, plan.notes), sep='\n', flush=True)
    return carry_out(plan)
