"""Reads the signals and the observations in a bag. Recorded results are ignored."""
from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.streams.acceleration import PendingAcceleration
from edr_ros.monitor.streams.patch import check_chunk
from edr_ros.recordings.bags import typestore, zstd
from edr_ros.recordings.bags.archive import Archive
from edr_ros.recordings.bags.duplicates import DuplicateFilter
from edr_ros.recordings.bags.typestore import ECG_TYPE, NANOSECONDS, TOPICS, Event
from edr_ros.recordings.opening import parsing
from edr_ros.support.text import printable
from edr_ros.triage.observation import Observation

_LOG = logging.getLogger(__name__)
_MAX_PATCHES = 10_000
_TIME_DECIMALS = 9  # a bag counts nanoseconds
_STAMP_DECIMALS = 6  # a float holds today's date only to a microsecond


class Bag:
    """A bag that has been checked. It holds no open file: `events` reads it anew."""

    def __init__(self, path: Path) -> None:
        self._archive = archive = Archive(path)
        if not (ecg := archive.named(ECG_TYPE, TOPICS[ECG_TYPE])):
            raise archive.no_ecg()
        typestore.typestore()  # without the `rosbags` library, fail now and not at each message
        self._topics = [*ecg, *archive.acceleration(), *archive.observations()]
        first_ns, last_ns = archive.span_ns(self._topics)
        self.duration_s = (last_ns - first_ns) / NANOSECONDS
        self.notes = archive.notes

    def events(self) -> Iterator[Event]:
        """Each message in the order of its arrival, timed from the first one's start.

        A message that the nodes would refuse is skipped, so that one bad patch stops no other.
        """
        origin_ns = None
        skipped, pending, duplicates = 0, PendingAcceleration(_MAX_PATCHES), DuplicateFilter()
        for topic, arrival_ns, data, shift_ns in self._archive.messages(self._topics):
            try:
                event = _checked(data, topic.type_name, pending)
            except InputError as error:
                if not skipped:
                    _LOG.warning('skipping a message on %s: %s', TOPICS[topic.type_name],
                                 printable(str(error)))
                skipped += 1
                continue
            if event is None or (isinstance(event, Observation) and duplicates.came_before(event)):
                continue
            if origin_ns is None:
                origin_ns = arrival_ns - round(_length_s(event) * NANOSECONDS)
            yield _timed(event, origin_ns, arrival_ns, shift_ns)
        if origin_ns is None:
            raise InputError(f'{self._archive.path}: none of its messages could be used')
        if skipped > 1:
            _LOG.warning('skipped %d bad messages in all', skipped)


def _checked(data: bytes, type_name: str, pending: PendingAcceleration) -> Event | None:
    with parsing('message'):
        event = typestore.decode(zstd.unpack_message(data), type_name, pending)
    if isinstance(event, EcgChunk):
        check_chunk(event)
    return event


def _length_s(event: Event) -> float:
    return len(event.millivolts) / event.sample_rate_hz if isinstance(event, EcgChunk) else 0.0


def _timed(event: Event, origin_ns: int, arrival_ns: int, shift_ns: int) -> Event:
    """The event on the recorder's clock, because patches' stamps may be zero, drift or jump.

    An observation keeps a plausible stamp, so that a late one does not overrule a newer one.
    """
    arrival_s = (arrival_ns - origin_ns) / NANOSECONDS
    if isinstance(event, EcgChunk):
        return replace(event, time_s=round(arrival_s - _length_s(event), _TIME_DECIMALS))
    seen_s = round(event.time_s - (origin_ns - shift_ns) / NANOSECONDS, _STAMP_DECIMALS)
    return replace(event, time_s=seen_s if event.time_s and 0 <= seen_s < arrival_s else arrival_s)
