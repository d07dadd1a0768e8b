"""Publishes a stream of ECG and observations in time: the body of the simulator and the player."""
from __future__ import annotations

import time
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rclpy.duration import Duration

from edr_ros.monitor.chunk import CHUNK_S, EcgChunk
from edr_ros.msg import Triage
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.observation_sender import RESEND_PERIOD_S, ObservationSender
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.signal_sender import SignalSender
from edr_ros.sensors.simulation.playback import SPEEDS, due_s
from edr_ros.triage.observation import Observation
from edr_ros.triage.record import is_stand_in, stand_in_id

PLAYBACK_PARAMETERS = (
    Parameter('speed', 1.0, 'Seconds of ECG played in each second.', SPEEDS),
    Parameter('chunk_s', CHUNK_S, 'ECG in each message.', (0.01, 10)),
    Parameter('wait_s', 10.0, 'The longest wait for a subscriber before starting.', (0, 3600)),
    Parameter('subscribers', 1, 'How many subscribers to wait for, with a recorder.', (1, 1000)),
)
TICK_S = 0.02
# A subscriber discovers us a little after we discover it, and needs time at the end too.
SETTLE_S = 1.0
FAREWELL_S = 5.0  # the longest wait at the end for observations to be acknowledged


class PlaybackNode(BaseNode):
    """Waits for a subscriber, plays its events by ROS time, and then ends the process.

    Stamps keep the spacing of the recording, so above a speed of 1 they run ahead of the clock.
    """

    def __init__(self, name: str, parameters: Sequence[Parameter]) -> None:
        super().__init__(name, parameters)
        self._events: Iterator[EcgChunk | Observation] = iter(())
        self._next: EcgChunk | Observation | None = None
        self._start_at_wall_s = time.monotonic() + self.params.wait_s
        self._started_s: float | None = None
        self._ended_wall_s: float | None = None
        self._playing = uuid.uuid4()
        self._signals = SignalSender(self)
        self._sender = ObservationSender(self)
        self.create_subscription(Triage, topics.TRIAGE, self._hear, topics.reliable())
        self.every(RESEND_PERIOD_S, self._sender.resend)

    def play(self, events: Iterator[EcgChunk | Observation]) -> None:
        """Set what to play."""
        self._events, self._next = events, next(events, None)
        self.every(TICK_S, self._tick)

    def _hear(self, message: Triage) -> None:
        self._sender.confirm(message.acknowledged)

    def _tick(self) -> None:
        if self._started_s is None:
            self._wait_to_start()
        elif self._next is not None:
            self._publish_due(self._started_s)
        elif not self.finished:
            self._wait_to_end()

    def _wait_to_start(self) -> None:
        wall_s = time.monotonic()
        if self._signals.ecg.get_subscription_count() >= self.params.subscribers:
            self._start_at_wall_s = min(self._start_at_wall_s, wall_s + SETTLE_S)
        if wall_s >= self._start_at_wall_s and self.now_s():  # simulated time starts at zero
            self._started_s = self.now_s()
            if not self._signals.ecg.get_subscription_count():
                self.complain('playing, although nothing subscribes to '
                              + self._signals.ecg.topic_name)

    def _publish_due(self, started_s: float) -> None:
        played_s = (self.now_s() - started_s) * self.params.speed
        deadline_s = time.monotonic() + TICK_S
        while (self._next is not None and due_s(self._next) <= played_s
               and time.monotonic() < deadline_s):
            if isinstance(self._next, EcgChunk):
                self._signals.send(self._next, started_s)
            elif not self._next.incident:  # a recording must not rename or close a live incident
                self._sender.send(self._as_new(self._next))
            self._next = next(self._events, None)

    def _as_new(self, observation: Observation) -> Observation:
        """As made now, and under an id that is new to a triage_node that has met this file."""
        def renamed(name: str) -> str:
            return uuid.uuid5(self._playing, name).hex if name else ''
        name = renamed(observation.observation_id.removeprefix(stand_in_id('')))
        return replace(observation, time_s=self.now_s(), withdraws=renamed(observation.withdraws),
                       observation_id=stand_in_id(name) if is_stand_in(observation) else name)

    def _wait_to_end(self) -> None:
        self._ended_wall_s = self._ended_wall_s or time.monotonic()
        unconfirmed = self._sender.pending and self._sender.has_listener
        late_s = time.monotonic() - self._ended_wall_s - (FAREWELL_S if unconfirmed else SETTLE_S)
        # Wait briefly at each tick, so that a stalled subscriber cannot keep the node from
        # stopping.
        if late_s > FAREWELL_S or (
                late_s > 0 and self._signals.ecg.wait_for_all_acked(Duration(seconds=TICK_S))):
            self.get_logger().info('played to the end')
            self.finished = True
