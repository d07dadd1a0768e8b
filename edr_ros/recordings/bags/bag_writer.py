"""Writing events as a bag that `ros2 bag play` can play."""
from __future__ import annotations

import functools
import os
import sqlite3
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edr_ros.errors import InputError
from edr_ros.recordings.bags import paths, typestore
from edr_ros.recordings.bags.typestore import NANOSECONDS, OBSERVATION_TYPE, TOPICS, Event
from edr_ros.sensors.simulation.playback import due_s

DEFAULT_STORAGE = 'sqlite3'  # Humble plays MCAP only with an extra package

# Version 9 holds QoS as a list, which Humble and Iron cannot parse. Later releases read both.
_METADATA_VERSION = 8
_QUEUE_DEPTH = 1000  # several messages from each of hundreds of patches


@dataclass(frozen=True)
class BagSummary:
    """What went into a bag."""

    message_count: int
    casualty_count: int
    duration_s: float


def write_bag(events: Iterable[Event], path: Path, *, storage: str | None = None,
              namespace: str = '') -> BagSummary:
    """Write a new bag, whole or not at all: a folder, or one file if named `.mcap` or `.db3`.

    Its clock starts at the present second. Raises InputError, and never overwrites.
    """
    implied = paths.STORAGE_BY_SUFFIX.get(path.suffix)
    if implied and storage and storage != implied:
        raise InputError(f'{path}: a {path.suffix} file cannot have the storage {storage}')
    _check_free(path)
    try:
        # Write beside the destination, so that one rename puts the finished bag in place.
        with tempfile.TemporaryDirectory(prefix='.edr-convert-', dir=path.parent) as staging, \
                paths.plain(Path(staging)) as scratch:
            name = path.name if paths.is_plain(Path(path.name)) and not implied else 'bag'
            written = _write(events, scratch / name, implied or storage or DEFAULT_STORAGE,
                             namespace)
            folder = Path(staging, name)
            _check_free(path)
            (paths.storage_files(folder)[0] if implied else folder).rename(path)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, 'strerror', None) or error
        raise InputError(f'{path}: cannot write the bag: {cause}') from None
    return written


def _check_free(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f'{path} exists already, and is never overwritten. Choose another name')


def _write(events: Iterable[Event], folder: Path, storage: str, namespace: str) -> BagSummary:
    rosbag2 = typestore.rosbags('rosbag2')
    start_s = int(time.time())
    count, end_s, casualties = 0, 0.0, set()
    with rosbag2.Writer(folder, version=_METADATA_VERSION,
                        storage_plugin=rosbag2.StoragePlugin[storage.upper()]) as writer:
        @functools.cache
        def connection(type_name: str) -> Any:
            return writer.add_connection(f'{namespace}/{TOPICS[type_name]}', type_name,
                                         typestore=typestore.typestore(),
                                         offered_qos_profiles=[_offer(type_name)])

        for type_name in (typestore.ECG_TYPE, OBSERVATION_TYPE):
            # Every bag lists these two topics, even if they are empty.
            connection(type_name)
        for event in events:
            end_s = max(end_s, due_s(event))
            arrival_ns = start_s * NANOSECONDS + round(end_s * NANOSECONDS)
            for type_name, data in typestore.encode(event, start_s):
                writer.write(connection(type_name), arrival_ns, data)
                count += 1
            casualties.add(event.casualty_id)
        if not count:
            raise InputError('there is nothing to write: the input holds no ECG or observation')
    return BagSummary(count, len(casualties - {''}), end_s)


def _offer(type_name: str) -> Any:
    """The QoS that the player will offer. Reliable matches every subscriber.

    Observations are kept for a subscriber that is discovered just after the playing starts.
    """
    kinds = typestore.rosbags('interfaces')
    kept = type_name in (OBSERVATION_TYPE, typestore.EVENT_TYPE)
    unlimited = kinds.QosTime(0, 0)  # rmw's default
    return kinds.Qos(
        history=kinds.QosHistory.KEEP_LAST, depth=_QUEUE_DEPTH,
        reliability=kinds.QosReliability.RELIABLE,
        durability=kinds.QosDurability.TRANSIENT_LOCAL if kept else kinds.QosDurability.VOLATILE,
        deadline=unlimited, lifespan=unlimited, liveliness=kinds.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unlimited, avoid_ros_namespace_conventions=False)
