"""Breathing rate and START triage from a single-lead ECG."""
from __future__ import annotations

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from edr_ros.errors import EXIT_BAD_INPUT, EXIT_INTERRUPTED, InputError
from edr_ros.support.text import printable
from edr_ros.support.threads import use_one_thread

COMMANDS = ('analyze', 'convert', 'evaluate', 'serve', 'observe', 'board', 'promote', 'demo',
            'report', 'scan', 'tags')


def build_parser(commands: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    """The parser, with each command's arguments and its `run` function."""
    parser = argparse.ArgumentParser(prog='edr', description=__doc__)
    subparsers = parser.add_subparsers(dest='command', required=True, metavar='COMMAND')
    for name in commands:
        module = importlib.import_module(f'edr_ros.cli.{name}')
        summary = (module.__doc__ or name).splitlines()[0]
        subparser = subparsers.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    argv = sys.argv[1:] if argv is None else list(argv)
    use_one_thread()
    try:
        # Importing only the command that is asked for keeps start-up short.
        wanted = argv[:1] if argv and argv[0] in COMMANDS else COMMANDS
        args = build_parser(wanted).parse_args(argv)
        code = int(args.run(args))
        sys.stdout.flush()
        return code
    except InputError as error:
        print(f'edr: {printable(str(error))}', file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
