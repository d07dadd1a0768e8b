"""The node behind the board. It lives wholly in Qt's thread, so nothing in it needs a lock."""
from __future__ import annotations

import collections
import itertools
import os
import time
from dataclasses import dataclass, replace

import numpy as np
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from edr_ros.dsp.samples import checked_sample_rate
from edr_ros.errors import InputError
from edr_ros.monitor.breathing.estimator import Waveform
from edr_ros.msg import Ecg, Trace
from edr_ros.ros import topics
from edr_ros.ros.observation_echo import follow_echo
from edr_ros.ros.observation_sender import RESEND_PERIOD_S, ObservationSender
from edr_ros.ros.roster_node import RosterNode
from edr_ros.support.text import printable
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Observation
from edr_ros.views.muting import Muted
from edr_ros.views.observation_log import ObservationLog
from edr_ros.views.signals import DerivedSignals, Sweep, Trend
from edr_ros.wire.ecg import chunk_from

TAKE_S = 0.012  # the longest that one topic's messages may block Qt's thread
ORDER_STEP_S = 0.001  # keeps two quick observations in order, whatever the link's delays
CONFIRMED_KEPT = 200

_numbers = itertools.count()


@dataclass(frozen=True)
class SentObservation:
    """An observation that this board has sent."""

    observation: Observation
    sent_wall_s: float


class BoardNode(RosterNode):
    """Follows everyone's triage and one casualty's signals, and sends observations."""

    def __init__(self) -> None:
        super().__init__(f'edr_board_{os.getpid()}_{next(_numbers)}', ())
        self.trends: dict[str, Trend] = collections.defaultdict(Trend)
        self.derived: dict[str, DerivedSignals] = {}
        self.sweep = Sweep()
        self.watched_id: str | None = None
        self.sent: list[SentObservation] = []  # oldest first
        self.logs: dict[str, ObservationLog] = collections.defaultdict(ObservationLog)
        self.muted = Muted()
        self._sender = ObservationSender(self)
        self._echo: list[Subscription] = []
        self._old_echo: list[Subscription] = []
        self._follow_echo()
        self._observed_s = 0.0
        self._resent_wall_s = 0.0
        self.sensor_id = ''  # under which the ECG of the watched casualty arrives
        self._signal_subscriptions: list[Subscription] = []

    def watch(self, casualty_id: str | None) -> None:
        """Follow one casualty's signals. With None, unsubscribe from the ECG and the traces."""
        self.watched_id, self.sweep = casualty_id, Sweep()
        if casualty_id is None:
            while self._signal_subscriptions:
                self.destroy_subscription(self._signal_subscriptions.pop())
            self.derived.clear()
            return
        self.sensor_id = self.roster.sensor_of(casualty_id)
        if not self._signal_subscriptions:  # best-effort, so that a slow board holds up nobody
            self._signal_subscriptions = [
                self.create_subscription(Ecg, topics.ECG, self._hear_ecg, topics.best_effort(),
                                         raw=True),
                self.create_subscription(Trace, topics.TRACES, self._hear_trace,
                                         topics.best_effort()),
            ]

    def send(self, observation: Observation) -> None:
        """Send an observation until it is confirmed.

        It is dated on the clock of triage_node, which puts it in order with the sensor's alarms
        even if this computer's clock is wrong.
        """
        wall_s = time.monotonic()
        now_s = self.roster.now_s(wall_s)
        if now_s is not None:
            self._observed_s = max(now_s, self._observed_s + ORDER_STEP_S)
        observation = replace(observation, time_s=self._observed_s or self.now_s())
        observation_id = self._sender.send(observation)
        self.sent = [each for index, each in enumerate(self.sent, start=-len(self.sent))
                     if index >= -CONFIRMED_KEPT or self.is_pending(each)]
        self.sent.append(
            SentObservation(replace(observation, observation_id=observation_id), wall_s))

    @property
    def is_triage_older(self) -> bool:
        """Whether triage is of a release that can withdraw nothing."""
        return self._sender.is_triage_older

    def is_pending(self, sent: SentObservation) -> bool:
        """Whether triage_node has yet to say that it has stored the observation."""
        return sent.observation.observation_id in self._sender.pending

    def unconfirmed(self) -> list[SentObservation]:
        """The observations that are still being sent, oldest first."""
        return [each for each in self.sent if self.is_pending(each)]

    def work(self) -> None:
        """Take waiting messages for a bounded time, and resend what is due.

        They are taken directly, as `rclpy.wait_for_message` does: an executor spends many times
        longer on each, and every patch's ECG comes through here.
        """
        for subscription in list(self.subscriptions):
            deadline_s = time.monotonic() + TAKE_S
            with subscription.handle:
                while time.monotonic() < deadline_s and (taken := subscription.handle.take_message(
                        subscription.msg_type, subscription.raw)):
                    subscription.callback(taken[0])
        self.follow_rewind()
        if self._old_echo:
            self._follow_echo()
        if time.monotonic() - self._resent_wall_s >= RESEND_PERIOD_S:
            self._resent_wall_s = time.monotonic()
            self._sender.resend()
            if self.watched_id and self.roster.sensor_of(self.watched_id) != self.sensor_id:
                self.watch(self.watched_id)

    def take_state(self, state: CasualtyState, sent_s: float) -> None:
        """Take in a state, with its reading and its acknowledgements."""
        super().take_state(state, sent_s)
        self.trends[state.casualty_id].add(state)
        self._sender.confirm(state.acknowledged)

    def take_about(self, about: About, sent_s: float) -> None:
        """Take in word of the incident itself."""
        if self.roster.about.is_over_with(about):
            self._old_echo, self._echo = self._echo, []  # since its history may have come already
        super().take_about(about, sent_s)
        self._sender.confirm(about.acknowledged)

    def _follow_echo(self) -> None:
        while self._old_echo:
            self.destroy_subscription(self._old_echo.pop())
        self._echo = follow_echo(self, lambda each: self.logs[each.casualty_id].add(each))

    def start_afresh(self) -> None:
        """Forget the last incident or the earlier run of a replay, and what was said about it."""
        super().start_afresh()
        self.trends.clear()
        self.logs.clear()
        self.muted = Muted()
        self.derived.clear()
        self._sender.pending.clear()
        self.sweep, self.sent, self._observed_s = Sweep(), [], 0.0

    def destroy_node(self) -> None:
        """Say which observations may never have arrived."""
        if lost := self.unconfirmed():
            ids = ', '.join(sorted({each.observation.casualty_id for each in lost}))
            self.get_logger().warning(printable(
                f'closing with observations NOT CONFIRMED by triage_node, for: {ids}'))
        super().destroy_node()

    def _hear_ecg(self, data: bytes) -> None:
        if self.sensor_id.encode() + b'\0' not in data:
            # A byte search skips other casualties' messages without decoding them.
            return
        chunk = chunk_from(deserialize_message(data, Ecg))
        if chunk.casualty_id != self.sensor_id:
            return
        try:
            checked_sample_rate(chunk.sample_rate_hz)
        except InputError as error:
            self.refuse('ECG', chunk.casualty_id, error)
            return
        self.sweep.add(chunk, time.monotonic())

    def _hear_trace(self, message: Trace) -> None:
        """Keep every casualty's trace, so that the next one selected shows a waveform at once."""
        breathing = None
        if len(message.breathing) and 0 < message.breathing_sample_rate_hz < np.inf:
            breathing = Waveform(message.breathing_start_s, message.breathing_sample_rate_hz,
                                 np.asarray(message.breathing, dtype=float))
        self.derived[message.casualty_id] = DerivedSignals(
            np.asarray(message.beats_s, dtype=float), breathing, time.monotonic())
