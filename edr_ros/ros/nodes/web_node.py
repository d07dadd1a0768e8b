"""`web_node`: serves the responders' page, and passes their findings on."""
from __future__ import annotations

import functools
import time
from collections.abc import Sequence
from typing import Any

from rclpy.serialization import deserialize_message

from edr_ros import msg
from edr_ros.dsp.samples import checked_sample_rate
from edr_ros.errors import InputError
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional
from edr_ros.ros.diagnostics import Diagnostics, Health
from edr_ros.ros.observation_echo import follow_echo
from edr_ros.ros.observation_sender import RESEND_PERIOD_S, ObservationSender
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.pose_listener import PoseListener
from edr_ros.ros.runner import run
from edr_ros.ros.triage_listener import TriageListener, count_senders
from edr_ros.support.optional import require
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Observation
from edr_ros.views.web import addresses, qr
from edr_ros.views.web.keys import Keys, key_path, keys_for
from edr_ros.views.web.scene import Scene
from edr_ros.views.web.shared_state import OVERDUE_S, SharedState
from edr_ros.wire.ecg import chunk_from

PARAMETERS = (
    Parameter('host', '127.0.0.1', 'The address to listen on. For phones, give that of the Wi-Fi, '
              'or 0.0.0.0 for all.'),
    Parameter('port', 8080, 'The port. With 0, a free one is taken.', (0, 65_535)),
    Parameter('url', '', 'The address for links and tags, if phones see another than this.'),
    Parameter('key_file', '', 'Where the keys are kept. Empty means edr_ros/web_keys.json in '
              'ROS_HOME. Delete it for new keys.'),
    Parameter('tls_cert_file', '', 'A certificate as PEM, for HTTPS.'),
    Parameter('tls_key_file', '', 'Its key as PEM, unless that is in tls_cert_file.'),
    Parameter('title', '', 'A line for the top of the page, such as EXERCISE.'),
    Parameter('robot', '', 'The name of the robot that this runs on, for "here".'),
    diagnostics.PERIOD,
)
TICK_S = 0.05
_ROLES = {'report': 'To view and report', 'view': 'To view only'}


class WebNode(BaseNode):
    """The server runs in its own thread, and exchanges data with this node in a `SharedState`."""

    def __init__(self) -> None:
        super().__init__('web_node', PARAMETERS)
        params = self.params
        require('aiohttp', 'aiohttp', 'web_node')
        from edr_ros.views.web import server

        tls = server.tls_context(params.tls_cert_file, params.tls_key_file)
        with about_parameter('url'):
            url = params.url and addresses.checked_url(params.url)
        listener = server.listening(params.host or '127.0.0.1', params.port)
        host, port, *_ = listener.getsockname()
        url = url or addresses.url_of(host, port, bool(tls))
        keys = keys_for(key_path(params.key_file), url)
        offer = _offer(keys)

        title = params.title or 'REPLAY or simulation' * self.uses_sim_time
        self._shared = SharedState(self.now_s, PoseListener(self, params.robot).fresh, title,
                                   params.robot)
        self._sender = ObservationSender(self)
        self._ecg: Any = None
        self._watched: list[bytes] = []
        self._triage = TriageListener(self, self._hear_triage, self._hear_about)
        self._echo = follow_echo(self, self._hear_observation)
        self._server = server.Server(self._shared, keys, listener, tls)
        self.every(TICK_S, self._tick)
        self.every(RESEND_PERIOD_S, self._resend)
        self._diagnostics = Diagnostics(self, self._health)
        # Printed and not logged: it holds the keys, and any node can read /rosout.
        print(offer, flush=True)
        if addresses.is_local(url):
            self.get_logger().info('only this machine can open the page: set host for phones')
        elif url.startswith('http:'):
            self.get_logger().warning('keys and health data cross the Wi-Fi unencrypted')

    def needs_new_network(self) -> bool:
        """While it finds no post."""
        return not count_senders(self)

    def _hear_triage(self, state: CasualtyState, sent_s: float) -> None:
        if self.take_rewind():
            self._shared.scene = Scene()
        if not self.predates_rewind(sent_s):
            self._shared.scene.hear(state, sent_s)
        self._confirm(state.acknowledged)

    def _hear_about(self, about: About, sent_s: float) -> None:
        is_next = self._shared.scene.about.is_over_with(about)
        if self.take_rewind() or is_next:
            self._shared.scene = Scene()
        if is_next:  # what waits was for the last incident, and this one's history may have come
            self._shared.unsent.clear()
            self._confirm(list(self._shared.unstored))
            for subscription in self._echo:
                self.destroy_subscription(subscription)
            self._echo = follow_echo(self, self._hear_observation)
        if not self.predates_rewind(sent_s):
            self._shared.scene.hear_about(about, sent_s)
        for name in about.acknowledged if about.standby else ():  # which has no echo
            if observation := self._sender.pending.get(name):
                self._hear_observation(observation)
        self._confirm(about.acknowledged)

    def _confirm(self, observation_ids: Sequence[str]) -> None:
        self._sender.confirm(observation_ids)
        for observation_id in observation_ids:
            self._shared.unstored.pop(observation_id, None)

    def _hear_observation(self, observation: Observation) -> None:
        self._shared.scene.hear_observation(observation)

    def _resend(self) -> None:
        self._shared.is_triage_older = self._sender.is_triage_older
        self._sender.resend()

    def _hear_ecg(self, data: bytes) -> None:
        if any(each in data for each in self._watched):
            # A byte search skips other casualties' messages without decoding them.
            chunk = chunk_from(deserialize_message(data, msg.Ecg))
            try:
                checked_sample_rate(chunk.sample_rate_hz)
                self._shared.scene.hear_ecg(chunk)
            except InputError as error:
                self.refuse('ECG', chunk.casualty_id, error)

    def _tick(self) -> None:
        if not self._server.is_running:
            raise RuntimeError("the server's thread has ended")  # so that the node is respawned
        while self._shared.unsent:
            self._sender.send(self._shared.unsent.popleft())
        self._watched = [each.encode() + b'\0' for each in self._shared.scene.watched()]
        if self._watched and self._ecg is None:
            self._ecg = open_optional(
                self, functools.partial(self.create_subscription, raw=True), msg.Ecg, topics.ECG,
                self._hear_ecg, qos=topics.best_effort()) or False
        elif self._ecg and not self._watched:
            # Receiving every patch's ECG is costly, so stop when nobody watches.
            self.destroy_subscription(self._ecg)
            self._ecg = None

    def _health(self) -> Health:
        waiting_s = list(self._shared.unstored.values())
        health = Health('web', {'Pages open': len(self._server.events),
                                'Findings not stored': len(waiting_s),
                                'Messages refused': self.refused}, 'serving')
        if waiting_s and time.monotonic() - min(waiting_s) > OVERDUE_S:
            health.errors.append('triage_node has not confirmed some findings')
        health.errors += topics.mismatches(self, self._triage.subscription,
                                           'Make that publisher reliable.')
        return health


def _offer(keys: Keys) -> str:
    return '\n'.join(line for role, words in _ROLES.items() for line in (
        f'{words}: {keys.link(role)}', *qr.terminal_lines(qr.modules(keys.link(role)))))


def main() -> int:
    """Run the node."""
    return run(WebNode)
