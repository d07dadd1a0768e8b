"""The storage files of a bag, each read by itself."""
from __future__ import annotations

import contextlib
import heapq
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path, PurePath

import yaml

from edr_ros.errors import InputError
from edr_ros.recordings.bags import mcap, paths, sqlite, zstd
from edr_ros.recordings.bags.stored import CutShortError, StoredMessage, Topic
from edr_ros.recordings.opening import check_file, parsing

# A recorder writes its topics in turns, so messages may be this far out of order.
_JITTER_NS = 10**9


class Part:
    """One storage file, with the message counts and time spans from a first pass over it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.counts: Counter[Topic] = Counter()
        self.spans_ns: dict[Topic, tuple[int, int]] = {}
        self.cut = ''  # why its end is missing, if it is
        self._in_order, self._clock_went_back = True, False
        self._survey()
        if self._clock_went_back:
            self._survey()

    def _survey(self) -> None:
        self.counts, self.spans_ns, self._in_order = Counter(), {}, True
        latest_ns, went_back = 0, False
        try:
            for topic, arrival_ns, *_ in self._read():
                self.counts[topic] += 1
                first_ns, last_ns = self.spans_ns.get(topic, (arrival_ns, arrival_ns))
                self.spans_ns[topic] = min(first_ns, arrival_ns), max(last_ns, arrival_ns)
                went_back |= arrival_ns < last_ns - _JITTER_NS  # no topic does that by itself
                self._in_order &= arrival_ns > latest_ns - _JITTER_NS
                latest_ns = max(latest_ns, arrival_ns)
        except CutShortError as error:
            self.cut = str(error)
        self._clock_went_back |= went_back

    def _read(self) -> Iterator[StoredMessage]:
        return _evenly_timed(_read(self.path)) if self._clock_went_back else _read(self.path)

    def span_ns(self, topics: Collection[Topic]) -> tuple[int, int] | None:
        """The first and the last arrival on these topics."""
        spans = [span for topic, span in self.spans_ns.items() if topic in topics]
        return (min(spans)[0], max(last_ns for _, last_ns in spans)) if spans else None

    def messages(self, topics: Collection[Topic]) -> Iterator[StoredMessage]:
        """The messages of these topics in time order, even if they were written topic by topic."""
        if self._in_order:
            return self._only(topics)
        return heapq.merge(*(self._only({topic}) for topic in self.counts if topic in topics),
                           key=lambda stored: stored.arrival_ns)

    def _only(self, topics: Collection[Topic]) -> Iterator[StoredMessage]:
        with contextlib.suppress(CutShortError):
            yield from (stored for stored in self._read() if stored.topic in topics)


def _evenly_timed(messages: Iterator[StoredMessage]) -> Iterator[StoredMessage]:
    """Each message after a step back of the recorder's clock follows on from those before it."""
    latest_ns = shift_ns = 0
    for stored in messages:
        if stored.arrival_ns + shift_ns < latest_ns - _JITTER_NS:
            shift_ns = latest_ns - stored.arrival_ns
        latest_ns = max(latest_ns, stored.arrival_ns + shift_ns)
        yield stored.shifted(shift_ns)


def find_files(path: Path) -> list[list[Path]]:
    """The storage files, in one list for each start of the recorder; or the one file named."""
    if not path.is_dir():
        check_file(path)
        return [[path]]
    return [_listed(folder) for folder in paths.stretches(path)]


def _listed(folder: Path) -> list[Path]:
    metadata = folder / paths.METADATA
    if not (metadata.is_file() and metadata.stat().st_size):  # a full disk leaves it empty
        return paths.storage_files(folder)
    with parsing(f'file {paths.METADATA}'):
        names = yaml.safe_load(metadata.read_bytes())['rosbag2_bagfile_information'][
            'relative_file_paths']
        files = [folder / PurePath(name).name for name in names]
    for file in files:
        if not file.is_file():
            raise InputError(f'its part {file.name} is missing. To read the rest, move '
                             f'{paths.METADATA} away')
    return files


def _read(path: Path) -> Iterator[StoredMessage]:
    with contextlib.ExitStack() as stack:
        if path.suffix == paths.COMPRESSED:
            packed = path
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), packed.stem)
            with parsing('bag'):
                zstd.unpack_file(packed, path)
        yield from (mcap if path.suffix == '.mcap' else sqlite).read(path)
