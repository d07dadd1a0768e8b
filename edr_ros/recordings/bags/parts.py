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
from edr_ros.recordings.bags.stored import CutShortError, Stored, Topic
from edr_ros.recordings.opening import check_file, parsing

_JITTER_NS = 10**9  # a recorder writes its topics in turns, so a little out of order


class Part:
    """One storage file, and what a first reading of it has shown."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.counts: Counter[Topic] = Counter()
        self.spans_ns: dict[Topic, tuple[int, int]] = {}
        self.cut = ''  # why its end is missing, if it is
        self._in_order = True
        latest_ns = 0
        try:
            for topic, arrival_ns, _ in _read(path):
                self.counts[topic] += 1
                first_ns, last_ns = self.spans_ns.get(topic, (arrival_ns, arrival_ns))
                self.spans_ns[topic] = min(first_ns, arrival_ns), max(last_ns, arrival_ns)
                self._in_order &= arrival_ns > latest_ns - _JITTER_NS
                latest_ns = max(latest_ns, arrival_ns)
        except CutShortError as error:
            self.cut = str(error)

    def span_ns(self, topics: Collection[Topic]) -> tuple[int, int] | None:
        """The first and the last arrival on these topics."""
        spans = [span for topic, span in self.spans_ns.items() if topic in topics]
        return (min(spans)[0], max(last_ns for _, last_ns in spans)) if spans else None

    def messages(self, topics: Collection[Topic]) -> Iterator[Stored]:
        """Those of these topics, in order even if a program wrote one topic after another."""
        if self._in_order:
            return self._only(topics)
        return heapq.merge(*(self._only({topic}) for topic in self.counts if topic in topics),
                           key=lambda stored: stored.arrival_ns)

    def _only(self, topics: Collection[Topic]) -> Iterator[Stored]:
        with contextlib.suppress(CutShortError):
            yield from (stored for stored in _read(self.path) if stored.topic in topics)


def find_files(path: Path) -> list[list[Path]]:
    """The storage files of each stretch that a recorder made, or the one file that is named."""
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


def _read(path: Path) -> Iterator[Stored]:
    with contextlib.ExitStack() as stack:
        if path.suffix == paths.COMPRESSED:
            packed = path
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), packed.stem)
            with parsing('bag'):
                zstd.unpack_file(packed, path)
        yield from (mcap if path.suffix == '.mcap' else sqlite).read(path)
