"""Many patches in one process: their chunks are buffered on arrival, and processed in turns."""
from __future__ import annotations

import math
import zlib
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.heart.memory import HeartMemory
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.patch import MAX_CHUNK_SAMPLES, Patch, check_chunk
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.bounded import keep_newest

MAX_MESSAGES_PER_S = 5000  # of one patch: single samples at 2000 Hz, with room for a burst
MAX_WAITING_MESSAGES = 5000  # of one patch; beyond this or the next, its oldest are dropped
MAX_WAITING_SAMPLES = MAX_CHUNK_SAMPLES
MAX_WAIT_S = 15.0  # older ECG is dropped, since its reading would pass for a current one
MAX_PATCHES_PER_CASUALTY = 8  # so that one driver with ever new patch ids cannot fill the ward
MAX_MESSAGES_PER_TURN = 250  # so that a patch with tiny messages cannot hold up the others
MAX_MEMORIES = 10_000  # of hearts, which take about 3 kB each
URGENT_TURNS = 3  # for each routine turn while both kinds wait, so that nobody starves


def shard_of(casualty_id: str, shard_count: int) -> int:
    """Which of several monitors serves a casualty. Every process agrees."""
    return zlib.crc32(casualty_id.encode()) % shard_count


@dataclass(eq=False)
class PatchSlot:
    """One patch, the chunks that wait for it, and its counts for diagnostics."""

    casualty_id: str
    patch_id: str
    patch: Patch
    waiting: deque[tuple[float, EcgChunk]] = field(default_factory=deque)  # with arrival times
    waiting_samples: int = 0
    heard_s: float = 0.0
    sample_rate_hz: float = 0.0
    reading: Reading = field(default_factory=Reading)
    messages: int = 0
    dropped: int = 0  # messages that there was no room or time for
    failures: int = 0
    failed_s: float = -math.inf  # on the patch's clock
    second: tuple[int, int] = (0, 0)  # the present second on the wall clock and on the node's
    messages_this_second: int = 0

    def take(self) -> EcgChunk:
        """Remove the oldest waiting chunk."""
        _, chunk = self.waiting.popleft()
        self.waiting_samples -= len(chunk.millivolts)
        return chunk


class Ward:
    """Every patch that one monitor serves. Times passed in are only for limits and diagnostics."""

    def __init__(self, new_patch: Callable[[], Patch], max_patches: int,
                 on_failure: Callable[[PatchSlot, Exception], None]) -> None:
        self.slots: dict[tuple[str, str], PatchSlot] = {}
        self._new_patch = new_patch
        self._max_patches = max_patches
        self._on_failure = on_failure
        self._urgent: deque[PatchSlot] = deque()
        self._routine: deque[PatchSlot] = deque()
        self._turns = 0
        self._patch_counts: Counter[str] = Counter()
        # These outlive the slots, since a sensor may be silent for long while it awaits its turn.
        self._memories: dict[tuple[str, str], HeartMemory] = {}

    def offer(self, chunk: EcgChunk, now_s: float, wall_s: float) -> None:
        """Buffer a chunk, or raise an InputError that says why it is refused.

        Silence is timed by `now_s`, which a replay may pause or speed up, and load by `wall_s`.
        """
        check_chunk(chunk)
        slot = self.slots.get((chunk.casualty_id, chunk.patch_id)) or self._admit(chunk)
        slot.heard_s, slot.sample_rate_hz = now_s, chunk.sample_rate_hz
        slot.messages += 1
        if slot.second != (second := (int(wall_s), int(now_s))):  # a fast replay is no flood
            slot.second, slot.messages_this_second = second, 0
        slot.messages_this_second += 1
        if slot.messages_this_second > MAX_MESSAGES_PER_S:
            slot.dropped += 1
            raise InputError(f'the patch sends more than {MAX_MESSAGES_PER_S} messages a second')

        if not slot.waiting:
            self._queue(slot)
        slot.waiting.extend((wall_s, piece) for piece in _pieces(chunk))
        slot.waiting_samples += len(chunk.millivolts)
        while (len(slot.waiting) > MAX_WAITING_MESSAGES
               or slot.waiting_samples > MAX_WAITING_SAMPLES):
            slot.take()
            slot.dropped += 1

    @property
    def has_work(self) -> bool:
        """Whether any chunk is waiting."""
        return bool(self._urgent or self._routine)

    def serve(self, wall_s: float) -> tuple[PatchSlot, list[Vitals]]:
        """Give one waiting patch a turn, which ends at its next reading."""
        self._turns += 1
        routine_is_due = self._routine and self._turns % (URGENT_TURNS + 1) == 0
        slot = (self._urgent if self._urgent and not routine_is_due else self._routine).popleft()
        while slot.waiting and wall_s - slot.waiting[0][0] > MAX_WAIT_S:
            slot.take()
            slot.dropped += 1
        found: list[Vitals] = []
        for _ in range(min(len(slot.waiting), MAX_MESSAGES_PER_TURN)):
            if found := self._feed(slot, slot.take()):
                slot.reading = found[-1].reading
                break
        if slot.waiting:
            self._queue(slot)
        return slot, found

    def is_monitoring(self, casualty_id: str) -> bool:
        """Whether any patch of the casualty has a slot."""
        return casualty_id in self._patch_counts

    def longest_wait_s(self, wall_s: float) -> float:
        """How long the oldest waiting chunk has waited."""
        return max((wall_s - slot.waiting[0][0] for slot in (*self._urgent, *self._routine)),
                   default=0.0)

    def forget_silent(self, since_s: float) -> list[PatchSlot]:
        """Free the slots of patches that were last heard before this time, and return them."""
        silent = [slot for slot in self.slots.values()
                  if slot.heard_s < since_s and not slot.waiting]
        for slot in silent:
            del self.slots[slot.casualty_id, slot.patch_id]
        self._patch_counts -= Counter(slot.casualty_id for slot in silent)
        return silent

    def _admit(self, chunk: EcgChunk) -> PatchSlot:
        if len(self.slots) >= self._max_patches:
            raise InputError(f'already monitoring max_casualties ({self._max_patches}) patches')
        if self._patch_counts[chunk.casualty_id] >= MAX_PATCHES_PER_CASUALTY:
            raise InputError(f'more than {MAX_PATCHES_PER_CASUALTY} patch ids for one casualty')
        self._patch_counts[chunk.casualty_id] += 1
        slot = PatchSlot(chunk.casualty_id, chunk.patch_id, self._patch_for(chunk))
        self.slots[chunk.casualty_id, chunk.patch_id] = slot
        return slot

    def _patch_for(self, chunk: EcgChunk) -> Patch:
        """A new `Patch`, which remembers the heart that the last one with these ids saw."""
        patch, key = self._new_patch(), (chunk.casualty_id, chunk.patch_id)
        patch.memory = self._memories.get(key, patch.memory)
        keep_newest(self._memories, key, patch.memory, MAX_MEMORIES)
        return patch

    def _queue(self, slot: PatchSlot) -> None:
        (self._urgent if slot.reading.is_worrying else self._routine).append(slot)

    def _feed(self, slot: PatchSlot, chunk: EcgChunk) -> list[Vitals]:
        try:
            return slot.patch.add(chunk)
        except Exception as error:  # one casualty's fault must not stop the others' monitoring
            slot.failures += 1
            slot.patch = self._patch_for(chunk)
            self._on_failure(slot, error)
            vitals = slot.patch.withheld(chunk, Status.ERROR)
            if abs(vitals.reading.time_s - slot.failed_s) < STEP_S:
                return []
            slot.failed_s = vitals.reading.time_s
            return [vitals]


def _pieces(chunk: EcgChunk) -> Iterator[EcgChunk]:
    """The chunk in parts of at most one step, so that no turn takes long."""
    size = math.ceil(STEP_S * chunk.sample_rate_hz)
    if len(chunk.millivolts) <= size:
        yield chunk
        return
    for start in range(0, len(chunk.millivolts), size):
        yield chunk.part(start, start + size)
