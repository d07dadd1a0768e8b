"""`replay_node`: plays a bag under `/clock`, never faster than the monitors and triage can follow.

`ros2 bag play` knows neither when the nodes are ready nor when they fall behind, and it cannot
play the bag of a recorder that was killed or started again.
"""
from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from pathlib import Path

from rosgraph_msgs.msg import Clock

from edr_ros import msg
from edr_ros.errors import InputError
from edr_ros.recordings.bags.archive import Archive, Archives
from edr_ros.recordings.bags.paths import is_bag, split_paths
from edr_ros.recordings.bags.replay_topics import choose
from edr_ros.recordings.bags.stored import Topic
from edr_ros.recordings.bags.typestore import EVENT_TYPE
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.bags.replay_batches import Batch, Batches
from edr_ros.ros.bags.replay_controls import Controls
from edr_ros.ros.bags.replay_followers import Followers
from edr_ros.ros.base import IN_FLIGHT_S, BaseNode
from edr_ros.ros.details import open_below
from edr_ros.ros.diagnostics import Diagnostics, Health
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.runner import run
from edr_ros.sensors.simulation.playback import SPEEDS
from edr_ros.support.text import printable
from edr_ros.triage.observation import Colour
from edr_ros.wire.stamps import fill_stamp

PARAMETERS = (
    Parameter('bag', '', "The bag to replay, or several robots' with commas between. It is "
              'required.'),
    Parameter('recorded_in', '', 'The namespace to take, from a bag that has several.'),
    Parameter('speed', 1.0, 'The most seconds of the bag that are played in each second.', SPEEDS),
    Parameter('loop', False, 'Replay it again and again.'),
    Parameter('monitors', 1, 'How many monitors to wait for.', (1, 64)),
    Parameter('ecg_subscribers', 1, 'How many subscribers of ecg to wait for, with a recorder.',
              (1, 1000)),
    Parameter('patience_s', 30.0, 'The longest wait for a node that has started to catch up.',
              (1, 3600)),
    diagnostics.PERIOD,
)
TICK_S = 0.005
# A batch is sent at its first message's time, so a reading may be dated this much early.
BATCH_WALL_S, MAX_BATCH_S = 0.1, 2.0
# For discovery to finish, and for messages in flight when the clock jumps.
SETTLE_S = IN_FLIGHT_S + 0.2
NAG_S = 10.0
MAX_SILENCE_S = 60.0  # a longer silence in the bag is skipped, such as a change of battery
MAX_LISTED = 10


class ReplayNode(BaseNode):
    """The replay is a generator that yields whenever it has to wait."""

    def __init__(self) -> None:
        super().__init__('replay_node', PARAMETERS)
        with about_parameter('bag'):
            self._open([Path(each).expanduser() for each in split_paths(self.params.bag)])
        self._controls = Controls(self, self.params.speed)
        self._followers = Followers(self, self.params.monitors)
        self._clock_s: float | None = None
        self._faults: list[str] = []
        self._held_back = False
        self._colours: dict[str, int] = {}
        self._time = self.create_publisher(Clock, '/clock', topics.reliable(1))
        self._ecg = self.create_publisher(msg.Ecg, topics.ECG, topics.reliable())
        self._acceleration = self.create_publisher(msg.Acceleration, topics.ACCELERATION,
                                                   topics.reliable())
        self._observations = self.create_publisher(msg.Observation, topics.OBSERVATIONS,
                                                   topics.reliable())
        self._events = open_below(self, self.create_publisher, msg.Event, topics.OBSERVATIONS,
                                  topics.EVENTS)
        self._readings = self.create_publisher(
            msg.BreathingRateDetail, topics.detail_of(topics.BREATHING_RATE),
            topics.reliable()) if self._bag_topics.readings else None
        self.create_subscription(msg.Triage, topics.TRIAGE, self._hear, topics.reliable())
        self._steps = self._replay()
        self.every(TICK_S, self._tick)
        self._diagnostics = Diagnostics(self, self._health)

    def _open(self, bags: list[Path]) -> None:
        for path in bags:
            if not (self.params.bag and path.exists() and is_bag(path)):
                raise InputError(f'{self.params.bag and str(path)!r} is not a bag. For a '
                                 'recording, use player_node')
        archive = Archives(list(dict.fromkeys(bags))) if len(bags) > 1 else Archive(bags[0])
        self._bag_topics = choose(archive, self.params.recorded_in)
        self._has_events = any(each.type_name == EVENT_TYPE
                               for each in self._bag_topics.observations)
        self._batches = Batches(archive, self._bag_topics, self._skip)
        for note in archive.notes:
            self.get_logger().warning(printable(note))
        what = 'ECG' if self._bag_topics.ecg else 'recorded readings, as it has no ECG,'
        self.get_logger().info(printable(
            f'replaying the {what} of the namespace {self._bag_topics.namespace or "/"}'))

    def _skip(self, topic: Topic, error: Exception) -> None:
        self.complain(f'skipping a message on {topic.name}: {error}')

    def _hear(self, message: msg.Triage) -> None:
        self._colours[message.casualty_id] = message.colour

    def _tick(self) -> None:
        next(self._steps, None)
        if self._clock_s is not None:  # at every tick, since nodes subscribe to /clock best-effort
            message = Clock()
            fill_stamp(message.clock, self._clock_s)
            self._time.publish(message)

    def _replay(self) -> Iterator[None]:
        while absent := self._absent():
            if not (yield from _until(lambda: not self._absent(), NAG_S)):
                self.complain(f'waiting for {" and ".join(absent)}, with use_sim_time')
        while True:
            self._clock_s = self._batches.start_s
            yield from self._catch_up(self._clock_s)
            yield from _until(lambda: False, SETTLE_S)
            self._colours.clear()
            ended = yield from self._play()
            yield from _until(lambda: False, SETTLE_S)
            if ended:
                self._compare()
                if not self.params.loop:
                    self.finished = True
                    return

    def _absent(self) -> list[str]:
        absent = self._followers.absent
        if not absent and (self._ecg.get_subscription_count() < self.params.ecg_subscribers
                           or self._acceleration.get_subscription_count() < self.params.monitors
                           or not self._observations.get_subscription_count()
                           or (self._has_events and not self._events.get_subscription_count())):
            return ['the subscribers']
        return absent

    def _play(self) -> Generator[None, None, bool]:
        """Play from the start. Returns False if a seek calls for another start."""
        controls, position_s, wall_s = self._controls, self._batches.start_s, time.monotonic()
        for batch in self._batches.cut(self._span_s):
            if batch.time_s - position_s > MAX_SILENCE_S:
                position_s = batch.time_s - MAX_BATCH_S
            while True:
                elapsed_s, wall_s = time.monotonic() - wall_s, time.monotonic()
                position_s += 0 if controls.paused else elapsed_s * controls.speed
                if controls.seek_s is not None:
                    if controls.seek_s < (self._clock_s or 0) - MAX_BATCH_S:
                        return False
                    position_s = min(controls.seek_s, batch.time_s)
                    controls.seek_s = controls.seek_s if position_s < controls.seek_s else None
                self._clock_s = max(self._clock_s or 0, min(position_s, batch.time_s))
                if position_s >= batch.time_s:
                    break
                yield
            if position_s > batch.time_s + controls.speed:
                # Over a second behind: go on from here, and do not rush to catch up.
                position_s = batch.time_s
                self._note_held_back()
            yield from self._send(batch)
        controls.seek_s = None
        return True

    def _span_s(self) -> float:
        seeking = self._controls.seek_s is not None
        return MAX_BATCH_S if seeking else min(MAX_BATCH_S, BATCH_WALL_S * self._controls.speed)

    def _send(self, batch: Batch) -> Iterator[None]:
        yield  # so that /clock is published before the batch
        if batch.needs_clock:
            yield from self._catch_up(batch.time_s)
        for topic, _, data, _ in batch.messages:
            if topic in self._bag_topics.ecg or topic in self._bag_topics.acceleration:
                (self._ecg if topic in self._bag_topics.ecg else self._acceleration).publish(data)
                self._followers.ecg_sent += 1
                continue
            self._followers.triage_sent += 1
            if self._readings and topic in self._bag_topics.readings:
                self._readings.publish(data)
            elif topic.type_name == EVENT_TYPE:
                self._events.publish(data)
            else:
                self._observations.publish(data)
        yield from self._catch_up()

    def _catch_up(self, clock_s: float | None = None) -> Iterator[None]:
        followers = self._followers
        if not (yield from _until(lambda: not followers.behind(clock_s), self.params.patience_s)):
            for name, count in followers.behind(clock_s).items():
                self._fault(f'{name} has not taken {count} messages, or has restarted: the '
                            'colours of this replay CANNOT BE TRUSTED')
            followers.give_up()

    def _note_held_back(self) -> None:
        if not self._held_back:
            self._held_back = True
            self.get_logger().info('playing more slowly than asked, so that nothing is lost')

    def _compare(self) -> None:
        recorded = self._batches.recorded
        differing = [f'{name} was {_word(colour)} and is {_word(self._colours.get(name))}'
                     for name, colour in recorded.items() if self._colours.get(name) != colour]
        if differing:
            self._fault(f'the replay ends with OTHER COLOURS than were recorded, for '
                        f'{len(differing)} of {len(recorded)} casualties: '
                        f'{"; ".join(differing[:MAX_LISTED])}')
        same = f', with the {len(recorded)} recorded colours' if recorded and not differing else ''
        self.get_logger().info(f'played to the end{same}')

    def _fault(self, text: str) -> None:
        self.get_logger().error(printable(text))
        self._faults = [text]
        self._diagnostics.publish()

    def _health(self) -> Health:
        start_s = self._batches.start_s
        return Health('replay', {'Played (s)': (self._clock_s or start_s) - start_s,
                                 'Length (s)': self._batches.end_s - start_s},
                      'paused' if self._controls.paused else 'playing', notices=list(self._faults))


def _until(done: Callable[[], bool], timeout_s: float) -> Generator[None, None, bool]:
    """Yield until `done` is true or the time is up, and return whether it became true."""
    deadline_s = time.monotonic() + timeout_s
    while not done():
        if time.monotonic() > deadline_s:
            return False
        yield
    return True


def _word(colour: int | None) -> str:
    return 'missing' if colour is None else str(Colour(min(colour, max(Colour))))


def main() -> int:
    """Run the node."""
    return run(ReplayNode)
