"""A whole bag as serialized messages: its topics, and which of them belong together."""
from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.recordings.bags import paths
from edr_ros.recordings.bags.parts import Part, find_files
from edr_ros.recordings.bags.stored import StoredMessage, Topic
from edr_ros.recordings.bags.typestore import (
    ACCELERATION_TYPE,
    ECG_TYPE,
    EVENT_TYPE,
    OBSERVATION_TYPE,
    has_our_definition,
)
from edr_ros.recordings.opening import naming

_MAX_LISTED_TOPICS = 8
_ACCEPTED = '/accepted'


class Archive:
    """An index of a bag's files and topics. It keeps no file open: `messages` reopens them."""

    def __init__(self, path: Path) -> None:
        self.path = path.parent if path.name == paths.METADATA and path.is_file() else path
        with naming(self.path):
            self._stretches = [list(map(Part, files)) for files in find_files(self.path)]
        parts = [part for stretch in self._stretches for part in stretch]
        self.counts = sum((part.counts for part in parts), Counter[Topic]())
        notes = [f'{part.path.name} is cut short ({part.cut}), and its first '
                 f'{part.counts.total()} messages are read' for part in parts if part.cut]
        if len(self._stretches) > 1:
            notes.append(f'the recorder was started {len(self._stretches)} times, and the ECG '
                         'from in between is missing')
        self.notes = tuple(notes)

    def named(self, type_name: str, *names: str) -> list[Topic]:
        """The topics of a type that end in one of these names, or else all of the type."""
        typed = [topic for topic in self.counts if topic.type_name == type_name]
        endings = tuple(f'/{name}' for name in names)
        found = [topic for topic in typed if f'/{topic.name}'.endswith(endings)] or typed
        for topic in found:
            if not has_our_definition(topic):
                raise InputError(f'{self.path}: {topic.name} was recorded with another definition '
                                 f'of {type_name} than this release has')
        return found

    def acceleration(self) -> list[Topic]:
        """The topics of the patches' accelerometers."""
        return self.named(ACCELERATION_TYPE, 'acceleration')

    def observations(self) -> list[Topic]:
        """The observation topics: triage's `accepted` echo where recorded, or else the raw one."""
        found = [*self.named(OBSERVATION_TYPE, 'observations', f'observations{_ACCEPTED}'),
                 *self.named(EVENT_TYPE, 'events', f'events{_ACCEPTED}')]
        names = {topic.name for topic in found}
        return [topic for topic in found if topic.name + _ACCEPTED not in names]

    def no_ecg(self) -> InputError:
        """The error for a bag that holds no ECG."""
        if not self.counts:
            return InputError('; '.join([f'{self.path}: the bag holds no messages', *self.notes]))
        topics = sorted({(topic.name, topic.type_name) for topic in self.counts})
        listed = ', '.join(f'{name} ({kind})' for name, kind in topics[:_MAX_LISTED_TOPICS])
        if len(topics) > _MAX_LISTED_TOPICS:
            listed += ' and more'
        return InputError(f'{self.path}: the bag holds no {ECG_TYPE} messages, but {listed}. For '
                          'the ECG of another driver, play the bag into adapter_node')

    def span_ns(self, topics: Collection[Topic]) -> tuple[int, int]:
        """The first and the last arrival that `messages` gives for these topics."""
        placed = list(self._placed(topics))
        return placed[0][2], max(last_ns for *_, last_ns in placed)

    def messages(self, topics: Collection[Topic]) -> Iterator[StoredMessage]:
        """The messages of these topics, in the order of their arrival."""
        wanted = frozenset(topics)
        with naming(self.path):
            for part, shift_ns, _, _ in self._placed(wanted):
                for stored in part.messages(wanted):
                    yield stored.shifted(shift_ns) if shift_ns else stored

    def _placed(self, topics: Collection[Topic]) -> Iterator[tuple[Part, int, int, int]]:
        """Each storage file in order, with the shift to add to its times, and its shifted span.

        A robot's clock may restart at a reboot. A recording that was made after that is shifted to
        follow the one before.
        """
        end_ns = 0
        for stretch in self._stretches:
            spans = {part: span for part in stretch if (span := part.span_ns(topics))}
            shift_ns = max(0, end_ns - min(spans.values(), default=(end_ns,))[0])
            for part in sorted(spans, key=spans.__getitem__):
                first_ns, last_ns = (time_ns + shift_ns for time_ns in spans[part])
                end_ns = max(end_ns, last_ns)
                yield part, shift_ns, first_ns, last_ns


class Archives(Archive):
    """Several machines' bags of one incident, read as one by their clocks."""

    def __init__(self, bags: Sequence[Path]) -> None:
        self._archives = list(map(Archive, bags))
        self.path = self._archives[0].path
        self.counts = sum((each.counts for each in self._archives), Counter[Topic]())
        self.notes = tuple(f'{each.path.name}: {note}' for each in self._archives
                           for note in each.notes)
        spans = sorted(each.span_ns(each.counts) for each in self._archives if each.counts)
        if spans and spans[-1][0] > min(last_ns for _, last_ns in spans):
            self.notes += ("the bags do not all overlap in time: check the robots' clocks",)

    def span_ns(self, topics: Collection[Topic]) -> tuple[int, int]:
        """Of them all."""
        spans = [each.span_ns(topics) for each in self._archives if each.counts.keys() & {*topics}]
        return min(first for first, _ in spans), max(last for _, last in spans)

    def messages(self, topics: Collection[Topic]) -> Iterator[StoredMessage]:
        """Of them all, in the order of their arrival."""
        return heapq.merge(*(each.messages(topics) for each in self._archives),
                           key=lambda stored: stored.arrival_ns)


def namespace_of(topic: Topic) -> str:
    """The namespace of one of the package's topics: '' for the root."""
    name = topic.name
    for below in (_ACCEPTED, '/events', '/detail', '/backlog'):
        name = name.removesuffix(below)
    return name.rpartition('/')[0]
