"""Puts each monitor's readings back in order after a radio gap, and tells old ones from new.

A run is the numbered sequence of readings from one monitor process. A new reading is delivered at
once, even if older ones are still missing, and again in its proper order once they have come. Ages
do not need the two machines' clocks to agree: the offset between the clocks is estimated by
assuming that the quickest message so far had no delay.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field

from edr_ros.monitor.streams.outbox import KEEP_S, Envelope
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.bounded import keep_newest
from edr_ros.triage.record import Arrival

CLOCK_DRIFT = 0.001  # twice the most by which NTP may slew a clock
PROMPT_S = 1.0  # a shorter delay is the usual jitter, and counts as none
RESTART_GAP_S = 30.0  # a monitor that merely restarts makes its next reading sooner than this
RESTART_TOLD_S = 600.0
MAX_RUNS = 1024
MAX_AHEAD = 2000  # out-of-order readings held for one run; any dropped are resent with the backlog


@dataclass
class _RunState:
    run: int
    wanted: int
    heard_s: float
    offset_s: float  # our clock minus the monitor's
    is_inherited: bool  # a triage before this one has taken its first readings
    newest: int = -1
    made_s: float = -math.inf  # of the newest that was delivered in its turn
    # Readings that came out of order, by number. Each has the time when it was made, and whether
    # it has already been delivered.
    ahead: dict[int, tuple[Vitals, float, bool]] = field(default_factory=dict)


class Inbox:
    """Orders the readings of every run. Times passed in are on a steady clock."""

    def __init__(self, fresh_s: float, times_transit: bool = True) -> None:
        """A reading older than `fresh_s` is never current.

        `times_transit` is false in a replay, where a message's delay cannot be measured.
        """
        self.lost = 0  # how many readings their monitor discarded before they could be resent
        self._fresh_s = fresh_s
        self._times_transit = times_transit
        self._runs: dict[int, _RunState] = {}
        self._sources: dict[str, _RunState] = {}  # the run of each that last delivered in turn
        self._restarts: dict[str, tuple[float, float]] = {}  # each source's gap, and when it ended

    def take(self, envelope: Envelope, vitals: Vitals, now_s: float,
             shown: bool = False) -> list[tuple[Vitals, Arrival]]:
        """The readings to take in now. `shown` says that this one's plain copy was taken."""
        state = self._run_state(envelope, now_s)
        made_s = envelope.sent_s - envelope.waited_s + state.offset_s
        found = self._give_up_before(state, envelope.oldest, now_s)
        if envelope.number < state.wanted or envelope.number in state.ahead:
            return found
        current = not shown and envelope.number > state.newest and now_s - made_s <= self._fresh_s
        state.newest = max(state.newest, envelope.number)
        in_turn = envelope.number == state.wanted
        if current or in_turn:
            found.append((vitals, Arrival(_age_s(made_s, now_s), current, not in_turn, shown,
                                          state.run, envelope.number)))
        if in_turn:
            self._note_turn(state, vitals.source, made_s, now_s)
            state.wanted += 1
            return found + self._catch_up(state, now_s)
        state.ahead[envelope.number] = vitals, made_s, current or shown
        if len(state.ahead) > MAX_AHEAD:
            del state.ahead[min(state.ahead)]
        return found

    def restarts(self, now_s: float) -> list[tuple[str, float]]:
        """Each source that has lately come back without its readings, and for how long a gap."""
        return [(source, gap_s) for source, (gap_s, time_s) in self._restarts.items()
                if now_s - time_s < RESTART_TOLD_S]

    def is_inherited(self, run: int) -> bool:
        """Whether that run began long before it was first heard here, or for another triage."""
        return run in self._runs and self._runs[run].is_inherited

    def receipts(self, since_s: float) -> dict[int, int]:
        """For each run heard since `since_s`, the lowest number that has not been received."""
        return {run: state.wanted for run, state in self._runs.items() if state.heard_s >= since_s}

    def awaited(self, since_s: float) -> int:
        """How many readings are known to be missing, in the runs heard since `since_s`."""
        return sum(max(0, state.newest + 1 - state.wanted - len(state.ahead))
                   for state in self._runs.values() if state.heard_s >= since_s)

    def _note_turn(self, state: _RunState, source: str, made_s: float, now_s: float) -> None:
        last = self._sources.get(source, state)
        if state.made_s == -math.inf and last is not state and (
                gap_s := made_s - last.made_s) > RESTART_GAP_S:
            keep_newest(self._restarts, source, (gap_s, now_s), MAX_RUNS)
        state.made_s = made_s
        keep_newest(self._sources, source, state, MAX_RUNS)

    def _run_state(self, envelope: Envelope, now_s: float) -> _RunState:
        offset_s = now_s - envelope.sent_s
        state = self._runs.get(envelope.run) or _RunState(envelope.run, envelope.oldest, now_s,
                                                          offset_s, envelope.oldest > 0)
        drift_s = CLOCK_DRIFT * min(now_s - state.heard_s, KEEP_S)
        state.offset_s = min(offset_s,
                             state.offset_s + drift_s if self._times_transit else math.inf)
        state.heard_s = now_s
        keep_newest(self._runs, envelope.run, state, MAX_RUNS)
        return state

    def _give_up_before(self, state: _RunState, oldest: int,
                        now_s: float) -> list[tuple[Vitals, Arrival]]:
        found: list[tuple[Vitals, Arrival]] = []
        while state.wanted < oldest:
            following = min([oldest, *state.ahead])
            self.lost += following - state.wanted
            state.wanted = following
            found += self._catch_up(state, now_s)
        return found

    def _catch_up(self, state: _RunState, now_s: float) -> list[tuple[Vitals, Arrival]]:
        found = []
        while state.wanted in state.ahead:
            vitals, made_s, shown = state.ahead.pop(state.wanted)
            found.append((vitals, Arrival(_age_s(made_s, now_s), current=False, shown=shown,
                                          run=state.run, number=state.wanted)))
            state.wanted += 1
        return found


def _age_s(made_s: float, now_s: float) -> float:
    return now_s - made_s if now_s - made_s > PROMPT_S else 0.0
