"""The package's messages as `rosbags` holds them."""
from __future__ import annotations

import functools
from typing import Any

import numpy as np

from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.streams.acceleration import PendingAcceleration
from edr_ros.recordings.bags.stored import Topic
from edr_ros.support.optional import require
from edr_ros.support.resources import resource_path
from edr_ros.triage.observation import Observation
from edr_ros.wire.ecg import chunk_from, fill_ecg
from edr_ros.wire.events import event_from, fill_event, needs_event, plain_form
from edr_ros.wire.motion import acceleration_from, fill_acceleration
from edr_ros.wire.triage import fill_observation, observation_from

Event = EcgChunk | Observation

ECG_TYPE = 'edr_ros/msg/Ecg'
OBSERVATION_TYPE = 'edr_ros/msg/Observation'
ACCELERATION_TYPE = 'edr_ros/msg/Acceleration'
EVENT_TYPE = 'edr_ros/msg/Event'
_FIELD_TYPE = 'edr_ros/msg/Field'
TOPICS = {ECG_TYPE: 'ecg', OBSERVATION_TYPE: 'observations', ACCELERATION_TYPE: 'acceleration',
          EVENT_TYPE: 'observations/events'}
NANOSECONDS = 1_000_000_000


def rosbags(part: str) -> Any:
    """A module of the `rosbags` library."""
    return require(f'rosbags.{part}', 'rosbags', 'reading or writing a bag')


@functools.cache
def typestore() -> Any:
    """ROS's common types, and ours from the same `.msg` files that the build uses."""
    typesys = rosbags('typesys')
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    for name in (*TOPICS, _FIELD_TYPE):
        store.register(typesys.get_types_from_msg(_text(name), name))
    return store


def has_our_definition(topic: Topic) -> bool:
    """Whether a bag's topic has the fields that this release has, as far as the bag tells."""
    return not topic.definition or _fields(topic.definition) == _fields(_text(topic.type_name))


def _text(type_name: str) -> str:
    return resource_path(f'{type_name.removeprefix("edr_ros/")}.msg').read_text(encoding='utf-8')


def _fields(definition: str) -> list[tuple[str, str]]:
    """The type and name of each field. Nested definitions, after a line of `=`, are skipped."""
    lines = (line.partition('#')[0] for line in definition.partition('\n====')[0].splitlines())
    return [(words[0].rpartition('/')[2], words[1]) for line in lines
            if '=' not in line and len(words := line.split()) > 1]


def decode(data: bytes, type_name: str, pending: PendingAcceleration) -> Event | None:
    """The event in a serialized message, with the time of its stamp.

    Acceleration gives None: `pending` buffers it, and attaches it to the patch's next ECG chunk.
    """
    message = typestore().deserialize_cdr(data, type_name)
    if type_name == ACCELERATION_TYPE:
        pending.add(message.casualty_id, message.patch_id, acceleration_from(message))
        return None
    if type_name == ECG_TYPE:
        return pending.attached_to(chunk_from(message))
    return (event_from if type_name == EVENT_TYPE else observation_from)(message)


def encode(event: Event, offset_s: float) -> list[tuple[str, bytes]]:
    """The type and the bytes of each of an event's messages, with `offset_s` added to stamps."""
    if isinstance(event, EcgChunk):
        found = [(ACCELERATION_TYPE, fill_acceleration(_blank(ACCELERATION_TYPE), each, event,
                                                       offset_s, _singles))
                 for each in event.acceleration]
        found.append((ECG_TYPE, fill_ecg(_blank(ECG_TYPE), event, offset_s, _singles)))
    elif needs_event(event):
        found = [(EVENT_TYPE, fill_event(_blank(EVENT_TYPE), event, typestore().types[_FIELD_TYPE],
                                         offset_s))]
    else:
        found = [(OBSERVATION_TYPE,
                  fill_observation(_blank(OBSERVATION_TYPE), plain_form(event), offset_s))]
    return [(name, bytes(typestore().serialize_cdr(message, name))) for name, message in found]


def _singles(values: Any) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.float32)


def _blank(type_name: str) -> Any:
    """A message to fill: its inner messages exist, and its other fields are None."""
    _, fields = typestore().fielddefs[type_name]
    return typestore().types[type_name](**{
        name: _blank(detail) if kind.name == 'NAME' else None for name, (kind, detail) in fields})
