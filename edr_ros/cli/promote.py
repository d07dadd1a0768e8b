"""Make a robot the post, when the post is lost for good.

The robot goes on with every finding that it has heard, and the other robots join it. If the old
post comes back, it stands by and hands over what it has. Example: edr promote r1
"""
from __future__ import annotations

import argparse

from edr_ros.cli.ros_options import add_namespace_argument, require_ros, ros_arguments
from edr_ros.errors import InputError, unknown_name
from edr_ros.support.text import printable

LISTEN_S = 10.0  # a standby speaks only once the post has been silent for a while
OTHERS_S = 2.0  # after the first standby, for the others
PROMOTE_S = 60.0
EXIT_UNCONFIRMED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('robot', metavar='ROBOT', nargs='?', default='',
                        help='its name (default: the only one that is heard)')
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> int:
    """Ask the robot, and wait until it speaks as the post."""
    require_ros('promote')
    from edr_ros.ros.promoter import PromoterNode
    from edr_ros.ros.runner import session

    with session(PromoterNode, ros_arguments(args.namespace)) as running:
        node = running.node
        running.spin_until(lambda: bool(node.post or node.standbys), LISTEN_S)
        running.spin_until(lambda: bool(node.post), OTHERS_S)
        if node.post:
            raise InputError('the post is running. Stop it first, if a robot is to take its place')
        if not node.standbys:
            raise InputError('no standby is heard. Is a robot running with triage:=false, in this '
                             'namespace and with this ROS_DOMAIN_ID?')
        if not args.robot and len(node.standbys) > 1:
            raise InputError(f'name the robot: {", ".join(sorted(node.standbys))}')
        if (name := args.robot or next(iter(node.standbys))) not in node.standbys:
            raise unknown_name('robot', name, node.standbys)
        node.chosen = name
        running.spin_until(lambda: bool(node.post), PROMOTE_S)
        if (post := node.post) is None:
            print(printable(f'NOT CONFIRMED: {name} has not become the post. See its log.'))
            return EXIT_UNCONFIRMED
    print(printable(f'{name} is the post. Its journal is {post.journal}'))
    return 0
