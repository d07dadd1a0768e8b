"""`tak_node`: each casualty's triage in, Cursor-on-Target events out to a TAK server."""
from __future__ import annotations

import time
from typing import Any

from sensor_msgs.msg import NavSatFix

from edr_ros.errors import InputError
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.diagnostics import Diagnostics, Health, RecentIncrease
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.runner import run
from edr_ros.ros.triage_listener import TriageListener, count_senders
from edr_ros.support.optional import require
from edr_ros.support.text import printable
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.places.anchor_estimator import AnchorEstimator
from edr_ros.triage.places.geodesy import MAX_RANGE_M, Anchor, parse_place
from edr_ros.views.tak.cot import CotWriter, Mode
from edr_ros.views.tak.destination import Destination
from edr_ros.views.tak.picture import Picture, PictureSettings
from edr_ros.views.tak.tak_link import TakLink
from edr_ros.wire.robot_pose import POSE_PACKAGES, fix_from
from edr_ros.wire.stamps import seconds_from

PARAMETERS = (
    Parameter('url', '', 'Where to send: tls://HOST:PORT, tcp://HOST:PORT or udp://HOST:PORT.'),
    Parameter('tls_ca_file', '', "The authority that signed the server's certificate, as PEM."),
    Parameter('tls_cert_file', '', "This robot's certificate, as PEM or .p12."),
    Parameter('tls_key_file', '', 'Its key as PEM, unless that is in tls_cert_file.'),
    Parameter('tls_password_file', '', 'A file that holds the password of the key or the .p12.'),
    Parameter('tls_server_name', '', "The name in the server's certificate, if not the url's."),
    Parameter('uid_prefix', CotWriter.uid_prefix,
              'Starts every uid. Incidents that share a server each need their own.'),
    Parameter('exercise', False, 'Label everything as an exercise.'),
    Parameter('map_frame', PictureSettings.map_frame, 'The frame whose positions can be placed.'),
    Parameter('datum', '', "Latitude and longitude of that frame's origin, as '47.3769, 8.5417'."),
    Parameter('use_fix', False, "Instead of a datum, use the robot's fix and pose topics."),
    Parameter('pose_type', 'PoseWithCovarianceStamped', 'The message type of the pose topic.',
              choices=tuple(POSE_PACKAGES)),
    Parameter('x_axis_bearing_deg', -1.0,
              "Where the frame's x axis points, clockwise from true north: 90 is east. With -1, "
              "it is found from the robot's track, which needs use_fix.", (-1, 360)),
    Parameter('refresh_period_s', PictureSettings.refresh_period_s,
              'Time between repeats of an unchanged casualty.', (0.1, 600)),
    Parameter('valid_for_s', CotWriter.valid_for_s,
              'How long an event is valid: at least twice refresh_period_s.', (1, 86_400)),
    Parameter('silent_after_s', PictureSettings.silent_after_s,
              'Time without word from triage before a casualty shows NO UPDATE.', (1, 600)),
    Parameter('forget_after_s', PictureSettings.forget_after_s,
              'Time without word from triage before a casualty is no longer repeated.',
              (600, 604_800)),
    Parameter('max_casualties', PictureSettings.max_casualties,
              'Casualties beyond this many are refused.', (1, 100_000)),
    diagnostics.PERIOD,
)
TICK_S = 0.5  # how soon a new anchor or a replay's restart takes effect
SENSOR_DEPTH = 20


class TakNode(BaseNode):
    """Keeps a picture of the casualties, which a link sends from its own thread."""

    def __init__(self) -> None:
        super().__init__('tak_node', PARAMETERS)
        destination = self.settings(Destination)
        destination.pytak_config()  # check the url first, so that a missing one is the first error
        self._picture = Picture(self._cot_writer(), self.settings(PictureSettings))
        bearing_deg = self.params.x_axis_bearing_deg
        self._bearing_deg = None if bearing_deg < 0 else bearing_deg
        self._anchor = self._datum()
        self._estimator = AnchorEstimator(self._bearing_deg)
        self._picture.set_anchor(self._anchor)
        self._mistimed = 0  # triage messages whose stamp is far from this machine's clock
        self._recent_mistimed, self._recent_refusals = RecentIncrease(), RecentIncrease()
        self._was_connected = False
        self._about = About()
        self._inputs = [TriageListener(self, self._add_triage, self._add_about).subscription]
        if self.params.use_fix:
            self._listen_to_the_robot()
        self.every(TICK_S, self._tick)
        self._diagnostics = Diagnostics(self, self._health)
        self._link = TakLink(destination, self._picture)
        if not destination.encrypted:
            self.get_logger().warning('health data will be sent unencrypted: prefer tls://')

    def wind_down(self) -> None:
        """Leave nothing on the map that looks current."""
        if self.uses_sim_time:
            self._picture.clear()
        self._picture.sign_off()
        self._link.close()

    def needs_new_network(self) -> bool:
        """While it finds no post."""
        return not count_senders(self)

    def _cot_writer(self) -> CotWriter:
        if self.params.valid_for_s < 2 * self.params.refresh_period_s:
            raise InputError('parameter valid_for_s must be at least twice refresh_period_s, or '
                             'one lost event takes a casualty off the map')
        live_mode = Mode.EXERCISE if self.params.exercise else Mode.LIVE
        with about_parameter('uid_prefix'):
            return CotWriter(self.params.uid_prefix,
                             Mode.REPLAY if self.uses_sim_time else live_mode,
                             self.params.valid_for_s)

    def _datum(self) -> Anchor | None:
        if not self.params.datum:
            return None
        with about_parameter('datum'):
            place = parse_place(self.params.datum)
            if self.params.use_fix:
                raise InputError('give either this or use_fix, not both')
            if self._bearing_deg is None:
                raise InputError('it needs x_axis_bearing_deg too, which is 90 if x points east')
        return Anchor(place, self._bearing_deg)

    def _listen_to_the_robot(self) -> None:
        name = self.params.pose_type
        package = POSE_PACKAGES[name]
        module = require(f'{package}.msg', f'ros-{package.replace("_", "-")}', f'pose_type {name}')
        qos = topics.best_effort(SENSOR_DEPTH)
        self._inputs += [
            self.create_subscription(NavSatFix, topics.FIX, self._add_fix, qos),
            self.create_subscription(getattr(module, name), topics.POSE, self._add_pose, qos)]

    def _add_triage(self, state: CasualtyState, sent_s: float) -> None:
        self._follow_rewind()
        sent_s = sent_s or self.now_s()
        age_s = 0.0 if self.uses_sim_time else self.now_s() - sent_s
        self._mistimed += abs(age_s) > self.params.silent_after_s
        self._picture.update(state, sent_s, time.monotonic(), age_s)

    def _add_about(self, about: About, _sent_s: float) -> None:
        if self._about.is_over_with(about):
            self._picture.clear()
        self._about = about

    def _add_fix(self, message: NavSatFix) -> None:
        try:
            if place := fix_from(message):
                self._estimator.add_fix(seconds_from(message.header.stamp), place)
        except InputError as error:
            self.complain(f'a fix is not used: {error}')

    def _add_pose(self, message: Any) -> None:
        point = getattr(message.pose, 'pose', message.pose).position
        try:
            if message.header.frame_id.lstrip('/') != self.params.map_frame:
                raise InputError(f'it is in the frame {message.header.frame_id!r}, and map_frame '
                                 f'is {self.params.map_frame!r}')
            self._estimator.add_pose(seconds_from(message.header.stamp), point.x, point.y)
        except InputError as error:
            self.complain(f'a pose is not used: {error}')

    def _follow_rewind(self) -> None:
        if self.take_rewind() and self.uses_sim_time:
            self._picture.clear()
            self._estimator = AnchorEstimator(self._bearing_deg)

    def _tick(self) -> None:
        self._follow_rewind()
        if self.params.use_fix:
            self._anchor = self._estimator.anchor
            self._picture.set_anchor(self._anchor)
        if self._link.connected and not self._was_connected:
            self.get_logger().info(f'sending to {printable(self.params.url)}')
        self._was_connected = self._link.connected

    def _health(self) -> Health:
        steady_s = time.monotonic()
        tally = self._picture.tally(steady_s)
        health = Health('TAK', {
            'Connected': self._link.connected, 'Events sent': self._link.sent,
            'Casualties on the map': tally.on_map, 'Without a position': tally.without_position,
            'Messages refused': self.refused,
        }, f'{tally.on_map} casualties on the map' if self._link.connected else 'connecting')
        if self._link.problem:
            health.errors.append(f'cannot send to {self.params.url}: {self._link.problem}')
        if tally.unconverted:
            health.warnings.append(f'positions cannot be placed: {self._why_unconverted()}')
        if tally.silent:
            health.warnings.append('some casualties have no update from triage_node')
        if self._recent_mistimed.rose(self._mistimed, steady_s):
            health.errors.append("triage is stamped far from this machine's time. Set the robots' "
                                 'clocks, or set use_sim_time for a replay')
        if self._recent_refusals.rose(self.refused, steady_s):
            health.errors.append('messages are being refused: see the log')
        for subscription in self._inputs:
            health.errors += topics.mismatches(self, subscription, 'Make that publisher reliable.')
        return health

    def _why_unconverted(self) -> str:
        if self._anchor:
            return (f'they are not in the frame {self.params.map_frame!r}, or are more than '
                    f'{MAX_RANGE_M / 1000:g} km away')
        return self._estimator.lacking if self.params.use_fix else (
            'give a robot its fix_topic, or set datum')


def main() -> int:
    """Run the node."""
    return run(TakNode)
