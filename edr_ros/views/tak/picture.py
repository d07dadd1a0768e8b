"""What the TAK map should show, and which events it still needs.

Nothing is queued. Events are written from the newest state when the link has room for them, so a
slow or dead server costs no memory and is never sent history. The caller has the clocks:
`steady_s` for periods, and `now_s`, in UTC, for the events' times.
"""
from __future__ import annotations

import math
import threading
from dataclasses import dataclass, replace

from edr_ros.errors import InputError
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour
from edr_ros.triage.places.geodesy import Anchor, Place
from edr_ros.triage.urgency import by_urgency
from edr_ros.views.tak import remarks
from edr_ros.views.tak.cot import CotWriter, Mode
from edr_ros.views.tak.remarks import LatestState
from edr_ros.views.tak.summaries import Summaries


@dataclass(frozen=True)
class PictureSettings:
    """Each field is a parameter of `tak_node`, and is described there."""

    map_frame: str = 'map'
    refresh_period_s: float = 10.0
    silent_after_s: float = 10.0
    forget_after_s: float = 3600.0
    max_casualties: int = 10_000


@dataclass(frozen=True)
class MapCounts:
    """How many casualties are in each condition. The discharged are left out."""

    on_map: int
    without_position: int
    unconverted: int  # they have a position, which cannot be placed on the Earth
    silent: int


@dataclass
class _MapEntry:
    latest: LatestState
    heard_s: float
    place: Place | None = None
    drawn_at: Place | None = None  # where a marker was last sent
    alerted: bool = False  # the latest chat message about them says that they are red
    changed: bool = True
    sent_s: float = -math.inf


class Picture:
    """Every casualty's newest state. One thread may update it while another takes events."""

    def __init__(self, cot_writer: CotWriter, settings: PictureSettings) -> None:
        self._cot_writer = self._own_writer = cot_writer
        self._withdrawn: list[tuple[CotWriter, str, Place | None]] = []
        self._settings = settings
        self._lock = threading.Lock()
        self._anchor: Anchor | None = None
        self._entries: dict[str, _MapEntry] = {}
        self._summaries = Summaries()

    def update(self, state: CasualtyState, sent_s: float, steady_s: float,
               age_s: float = 0.0) -> None:
        """Take in a state that triage sent `age_s` ago, or raise an InputError."""
        if not 0 < len(state.casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'casualty_id must have from 1 to {MAX_ID_LENGTH} characters')
        latest = LatestState(state, sent_s, current=age_s <= self._settings.silent_after_s)
        with self._lock:
            self._follow_exercise(state.exercise)
            entry = self._entries.get(state.casualty_id)
            if entry is None:
                if len(self._entries) >= self._settings.max_casualties:
                    raise InputError(f'max_casualties ({len(self._entries)}) has been reached')
                entry = self._entries[state.casualty_id] = _MapEntry(latest, steady_s)
            elif entry.latest.current and not latest.current:
                return  # an old recording, or a backlog, must not overwrite a live state
            entry.changed |= _essence(latest) != _essence(entry.latest)
            entry.latest = latest
            entry.heard_s = steady_s - (max(age_s, 0.0) if latest.current else 0.0)
            self._locate(entry)

    def set_anchor(self, anchor: Anchor | None) -> None:
        """Tie the map to the Earth. Markers that this only shifts move at their next refresh."""
        with self._lock:
            if anchor != self._anchor:
                self._anchor = anchor
                for entry in self._entries.values():
                    self._locate(entry)

    def resend(self) -> None:
        """Make everything due, as for a new connection."""
        with self._lock:
            self._summaries.hurry()
            for entry in self._entries.values():
                entry.changed = True

    def sign_off(self) -> None:
        """Mark every casualty as no longer updated."""
        with self._lock:
            self._summaries.hurry()
            for entry in self._entries.values():
                _fall_silent(entry)

    def clear(self) -> None:
        """Take every casualty off the map, as when a replay starts again."""
        with self._lock:
            for entry in self._entries.values():
                entry.latest = replace(entry.latest,
                                       state=replace(entry.latest.state, discharged=True))
                entry.place, entry.alerted, entry.changed = None, False, True

    def take(self, most: int, now_s: float, steady_s: float) -> list[bytes]:
        """The events of up to `most` casualties: changes by urgency, then the oldest refreshes."""
        with self._lock:
            self._age(steady_s)
            changed = by_urgency(entry.latest.state for entry in self._entries.values()
                                 if entry.changed)
            refresh_before_s = steady_s - self._settings.refresh_period_s
            unchanged = sorted((entry for entry in self._entries.values()
                                if not entry.changed and entry.sent_s <= refresh_before_s),
                               key=lambda entry: entry.sent_s)
            events = [writer.deletion(name, place, now_s)
                      for writer, name, place in self._withdrawn[:most]]
            del self._withdrawn[:most]
            for entry in [self._entries[state.casualty_id] for state in changed] + unchanged:
                if len(events) >= most:
                    break
                events += self._events(entry, now_s)
                entry.changed, entry.sent_s = False, steady_s
            if text := self._summaries.due(self._unplaced, steady_s):
                events.append(self._cot_writer.chat(text, f'summary {now_s}', now_s))
            return events

    def tally(self, steady_s: float) -> MapCounts:
        """The counts for diagnostics."""
        with self._lock:
            self._age(steady_s)
            present = [entry for entry in self._entries.values()
                       if not entry.latest.state.discharged]
            on_map = sum(entry.place is not None for entry in present)
            without = sum(entry.latest.state.position is None for entry in present)
            return MapCounts(on_map, without, len(present) - on_map - without,
                             sum(not entry.latest.current for entry in present))

    def _follow_exercise(self, exercise: bool) -> None:
        """An exercise has uids of its own, so the markers under the others are taken off."""
        writer = self._own_writer
        if writer.mode is not Mode.LIVE or exercise == (self._cot_writer is not writer):
            return
        for name, entry in self._entries.items():
            self._withdrawn += [(self._cot_writer, name, entry.drawn_at)] * bool(entry.drawn_at)
            entry.changed = True
        self._cot_writer = replace(writer, mode=Mode.EXERCISE) if exercise else writer

    def _locate(self, entry: _MapEntry) -> None:
        state = entry.latest.state
        place = None if state.discharged else state.place
        position = None if state.discharged else state.position
        if self._anchor and position and position.frame_id.lstrip('/') == self._settings.map_frame:
            place = self._anchor.locate(complex(position.x, position.y)) or place
        entry.changed |= (place is None) != (entry.place is None)
        entry.place = place

    def _age(self, steady_s: float) -> None:
        for casualty_id, entry in list(self._entries.items()):
            silence_s = steady_s - entry.heard_s
            if silence_s > self._settings.silent_after_s:
                _fall_silent(entry)
            if silence_s > self._settings.forget_after_s and not entry.changed:
                del self._entries[casualty_id]

    def _events(self, entry: _MapEntry, now_s: float) -> list[bytes]:
        latest, state = entry.latest, entry.latest.state
        colour = state.assessment.colour
        if entry.place:
            entry.drawn_at, entry.alerted = entry.place, False
            label, text = remarks.label(latest), remarks.remarks(latest, entry.place)
            return [self._cot_writer.marker(state.casualty_id, entry.place, colour, label, text,
                                            now_s)]
        events = []
        red = colour is Colour.RED and not state.discharged
        if entry.changed and (red or entry.alerted):
            subject = (state.casualty_id, colour, state.colour_since_s, state.discharged)
            events.append(self._cot_writer.chat(remarks.alert(latest), ascii(subject), now_s))
            entry.alerted = red
        # A deletion is repeated like a marker, for a client that was away. It is sent for anyone
        # discharged, since an earlier run of the node may have drawn them.
        if entry.drawn_at or state.discharged:
            events.append(self._cot_writer.deletion(state.casualty_id, entry.drawn_at, now_s))
        return events

    def _unplaced(self) -> list[LatestState]:
        states = by_urgency(entry.latest.state for entry in self._entries.values()
                            if not (entry.place or entry.latest.state.discharged))
        return [self._entries[state.casualty_id].latest for state in states]


def _fall_silent(entry: _MapEntry) -> None:
    if entry.latest.current:
        entry.latest, entry.changed = replace(entry.latest, current=False), True


def _essence(latest: LatestState) -> tuple[object, ...]:
    """The fields whose change is sent at once. The rates always change, so wait for a refresh."""
    state = latest.state
    metres = state.position and (round(state.position.x), round(state.position.y))
    return (state.assessment, state.stale, state.discharged, metres, latest.current,
            state.reading and state.reading.status, state.care.treatments, state.care.description,
            state.care.claim and state.care.claim.by)
