"""Cuts a bag into the batches that a replay sends, waiting for the nodes after each."""
from __future__ import annotations

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rclpy.serialization import deserialize_message, serialize_message

from edr_ros import msg
from edr_ros.recordings.bags import zstd
from edr_ros.recordings.bags.archive import Archive
from edr_ros.recordings.bags.duplicates import DuplicateFilter
from edr_ros.recordings.bags.replay_topics import ReplayTopics
from edr_ros.recordings.bags.stored import StoredMessage, Topic
from edr_ros.recordings.bags.typestore import EVENT_TYPE, NANOSECONDS
from edr_ros.triage.observation import Observation
from edr_ros.wire.events import event_from, fill_event
from edr_ros.wire.triage import fill_observation, observation_from

MAX_MESSAGES = 1000  # a fifth of a subscriber's queue


@dataclass
class Batch:
    """Messages that are sent together, at the time of the first."""

    time_s: float
    # True just after an observation was made or arrived. The nodes must then have received this
    # time on /clock before the batch is sent.
    needs_clock: bool
    messages: list[StoredMessage] = field(default_factory=list)


class Batches:
    """Splits a bag's input messages into batches.

    No batch holds ECG from both before and after a finding, so each finding keeps its order among
    the readings. `recorded` holds each casualty's last recorded colour.
    """

    def __init__(self, archive: Archive, bag_topics: ReplayTopics,
                 on_bad: Callable[[Topic, Exception], None]) -> None:
        self.recorded: dict[str, int] = {}
        self._archive, self._bag_topics, self._on_bad = archive, bag_topics, on_bad
        self._inputs = [*bag_topics.ecg, *bag_topics.acceleration, *bag_topics.readings,
                        *bag_topics.observations]
        self.start_s, self.end_s = (each / NANOSECONDS for each in archive.span_ns(self._inputs))
        self._findings_s: list[float] = []
        # Repeated or unreadable observations, by their index among the bag's observations.
        self._skipped: set[int] = set()
        self._survey()

    def cut(self, span_s: Callable[[], float]) -> Iterator[Batch]:
        """Each batch, which spans at most what `span_s` says at its start."""
        batch, era, place, longest_s = Batch(self.start_s, True), 0, -1, span_s()
        for stored in self._archive.messages(self._inputs):
            if stored.topic in self._bag_topics.observations and (
                    place := place + 1) in self._skipped:
                continue
            time_s = max(batch.time_s, stored.arrival_ns / NANOSECONDS)
            # Findings divide time into eras. A finding's own time is an era by itself, between
            # that of the messages before it and that of the messages after it.
            its_era = (bisect.bisect_left(self._findings_s, time_s)
                       + bisect.bisect_right(self._findings_s, time_s))
            if batch.messages and (its_era != era or time_s - batch.time_s > longest_s
                                   or len(batch.messages) >= MAX_MESSAGES):
                yield batch
                batch, longest_s = Batch(time_s, its_era != era), span_s()
            era = its_era
            try:
                batch.messages.append(stored._replace(data=self._to_send(stored)))
            except Exception as error:  # the decompressor raises its own types
                self._on_bad(stored.topic, error)
        yield batch

    def _to_send(self, stored: StoredMessage) -> bytes:
        """An observation's stamp moves with its arrival, or it would lose to older ones."""
        if not (stored.shift_ns and stored.topic in self._bag_topics.observations):
            return zstd.unpack_message(stored.data)
        observation = _observation_in(stored)
        return bytes(serialize_message(
            fill_event(msg.Event(), observation, msg.Field) if stored.topic.type_name == EVENT_TYPE
            else fill_observation(msg.Observation(), observation)))

    def _survey(self) -> None:
        bag_topics, duplicates, place = self._bag_topics, DuplicateFilter(), -1
        for stored in self._archive.messages([*self._inputs, *bag_topics.triage]):
            is_observation = stored.topic in bag_topics.observations
            place += is_observation
            try:
                if stored.topic in bag_topics.triage:
                    state = _decoded(stored, msg.Triage)
                    self.recorded[state.casualty_id] = state.colour
                elif is_observation:
                    observation = _observation_in(stored)
                    if duplicates.came_before(observation):
                        self._skipped.add(place)
                    elif not observation.is_only_a_position:
                        self._findings_s += [stored.arrival_ns / NANOSECONDS, observation.time_s]
            except Exception as error:  # rclpy's errors have no common base class
                self._on_bad(stored.topic, error)
                self._skipped.update([place] if is_observation else [])
        self._findings_s.sort()


def _observation_in(stored: StoredMessage) -> Observation:
    observation = (event_from(_decoded(stored, msg.Event)) if stored.topic.type_name == EVENT_TYPE
                   else observation_from(_decoded(stored, msg.Observation)))
    shift_s = stored.shift_ns / NANOSECONDS * bool(observation.time_s)
    return replace(observation, time_s=observation.time_s + shift_s)


def _decoded(stored: StoredMessage, message_type: Any) -> Any:
    return deserialize_message(zstd.unpack_message(stored.data), message_type)
