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
from edr_ros.triage.casualty import CasualtyState
from edr_ros.triage.observation import Colour
from edr_ros.triage.urgency import by_urgency
from edr_ros.views.tak import remarks
from edr_ros.views.tak.cot import Author
from edr_ros.views.tak.geodesy import Anchor, Place
from edr_ros.views.tak.remarks import News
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
class Tally:
    """How many casualties are in each condition. The discharged are left out."""

    on_map: int
    without_position: int
    unconverted: int  # they have a position, which cannot be placed on the Earth
    silent: int


@dataclass
class _Track:
    news: News
    heard_s: float
    place: Place | None = None
    drawn_at: Place | None = None  # where a marker was last sent
    alerted: bool = False  # the latest chat message about them says that they are red
    changed: bool = True
    sent_s: float = -math.inf


class Picture:
    """Every casualty's newest state. One thread may update it while another takes events."""

    def __init__(self, author: Author, settings: PictureSettings) -> None:
        self._author = author
        self._settings = settings
        self._lock = threading.Lock()
        self._anchor: Anchor | None = None
        self._tracks: dict[str, _Track] = {}
        self._summaries = Summaries()

    def update(self, state: CasualtyState, sent_s: float, steady_s: float,
               age_s: float = 0.0) -> None:
        """Take in a state that triage sent `age_s` ago, or raise an InputError."""
        if not 0 < len(state.casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'casualty_id must have from 1 to {MAX_ID_LENGTH} characters')
        news = News(state, sent_s, current=age_s <= self._settings.silent_after_s)
        with self._lock:
            track = self._tracks.get(state.casualty_id)
            if track is None:
                if len(self._tracks) >= self._settings.max_casualties:
                    raise InputError(f'max_casualties ({len(self._tracks)}) has been reached')
                track = self._tracks[state.casualty_id] = _Track(news, steady_s)
            elif track.news.current and not news.current:
                return  # an old recording, or a backlog, must not overwrite a live state
            track.changed |= _essence(news) != _essence(track.news)
            track.news = news
            track.heard_s = steady_s - (max(age_s, 0.0) if news.current else 0.0)
            self._locate(track)

    def set_anchor(self, anchor: Anchor | None) -> None:
        """Tie the map to the Earth. Markers that this only shifts move at their next refresh."""
        with self._lock:
            if anchor != self._anchor:
                self._anchor = anchor
                for track in self._tracks.values():
                    self._locate(track)

    def resend(self) -> None:
        """Make everything due, as for a new connection."""
        with self._lock:
            self._summaries.hurry()
            for track in self._tracks.values():
                track.changed = True

    def sign_off(self) -> None:
        """Mark every casualty as no longer updated."""
        with self._lock:
            self._summaries.hurry()
            for track in self._tracks.values():
                _fall_silent(track)

    def clear(self) -> None:
        """Take every casualty off the map, as when a replay starts again."""
        with self._lock:
            for track in self._tracks.values():
                track.news = replace(track.news, state=replace(track.news.state, discharged=True))
                track.place, track.alerted, track.changed = None, False, True

    def take(self, most: int, now_s: float, steady_s: float) -> list[bytes]:
        """The events of up to `most` casualties: changes by urgency, then the oldest refreshes."""
        with self._lock:
            self._age(steady_s)
            changed = by_urgency(track.news.state for track in self._tracks.values()
                                 if track.changed)
            refresh_before_s = steady_s - self._settings.refresh_period_s
            unchanged = sorted((track for track in self._tracks.values()
                                if not track.changed and track.sent_s <= refresh_before_s),
                               key=lambda track: track.sent_s)
            events: list[bytes] = []
            for track in [self._tracks[state.casualty_id] for state in changed] + unchanged:
                if len(events) >= most:
                    break
                events += self._events(track, now_s)
                track.changed, track.sent_s = False, steady_s
            if text := self._summaries.due(self._unplaced, steady_s):
                events.append(self._author.chat(text, f'summary {now_s}', now_s))
            return events

    def tally(self, steady_s: float) -> Tally:
        """The counts for diagnostics."""
        with self._lock:
            self._age(steady_s)
            present = [track for track in self._tracks.values() if not track.news.state.discharged]
            on_map = sum(track.place is not None for track in present)
            without = sum(track.news.state.position is None for track in present)
            return Tally(on_map, without, len(present) - on_map - without,
                         sum(not track.news.current for track in present))

    def _locate(self, track: _Track) -> None:
        state, place = track.news.state, None
        position = None if state.discharged else state.position
        if self._anchor and position and position.frame_id.lstrip('/') == self._settings.map_frame:
            place = self._anchor.locate(complex(position.x, position.y))
        track.changed |= (place is None) != (track.place is None)
        track.place = place

    def _age(self, steady_s: float) -> None:
        for casualty_id, track in list(self._tracks.items()):
            silence_s = steady_s - track.heard_s
            if silence_s > self._settings.silent_after_s:
                _fall_silent(track)
            if silence_s > self._settings.forget_after_s and not track.changed:
                del self._tracks[casualty_id]

    def _events(self, track: _Track, now_s: float) -> list[bytes]:
        news, state = track.news, track.news.state
        colour = state.assessment.colour
        if track.place:
            track.drawn_at, track.alerted = track.place, False
            label, text = remarks.label(news), remarks.remarks(news, track.place)
            return [self._author.marker(state.casualty_id, track.place, colour, label, text,
                                        now_s)]
        events = []
        red = colour is Colour.RED and not state.discharged
        if track.changed and (red or track.alerted):
            subject = (state.casualty_id, colour, state.colour_since_s, state.discharged)
            events.append(self._author.chat(remarks.alert(news), ascii(subject), now_s))
            track.alerted = red
        # A deletion is repeated like a marker, for a client that was away. It is sent for anyone
        # discharged, since an earlier run of the node may have drawn them.
        if track.drawn_at or state.discharged:
            events.append(self._author.deletion(state.casualty_id, track.drawn_at, now_s))
        return events

    def _unplaced(self) -> list[News]:
        states = by_urgency(track.news.state for track in self._tracks.values()
                            if not (track.place or track.news.state.discharged))
        return [self._tracks[state.casualty_id].news for state in states]


def _fall_silent(track: _Track) -> None:
    if track.news.current:
        track.news, track.changed = replace(track.news, current=False), True


def _essence(news: News) -> tuple[object, ...]:
    """The fields whose change is sent at once. The rates always change, so wait for a refresh."""
    state = news.state
    metres = state.position and (round(state.position.x), round(state.position.y))
    return (state.assessment, state.stale, state.discharged, metres, news.current,
            state.reading and state.reading.status)
