"""All that the page shows. The node's thread and the server's share it, under its lock."""
from __future__ import annotations

import collections
import functools
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

from edr_ros.monitor.chunk import EcgChunk
from edr_ros.support.bounded import keep_newest
from edr_ros.support.text import printable
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Observation
from edr_ros.triage.urgency import next_to_leave
from edr_ros.views.evacuation import by_destination
from edr_ros.views.legend import twin_of
from edr_ros.views.muting import Muted
from edr_ros.views.observation_log import ObservationLog, lines_of
from edr_ros.views.roster import Roster
from edr_ros.views.signals import QUIET_S, Sweep, Trend
from edr_ros.views.web.records import Record, alarm_s, alarms_record, number, record_of

MAX_CASUALTIES = 10_000
MAX_HISTORY = 100  # changes of one casualty's triage
MAX_WATCHED, WATCHED_S = 40, 4.0  # live ECG goes on for this long after it was last asked for
MISSED_S = 3.0  # triage speaks each second
ECG_S, ECG_POINTS = 6.0, 750

_Method = TypeVar('_Method', bound=Callable[..., Any])


def _locked(method: _Method) -> _Method:
    @functools.wraps(method)
    def call(scene: Scene, *args: Any) -> Any:
        with scene.lock:
            return method(scene, *args)
    return cast(_Method, call)


class _CasualtyHistory:
    def __init__(self) -> None:
        self.trend = Trend()
        self.triage: collections.deque[Record] = collections.deque(maxlen=MAX_HISTORY)


class Scene:
    """Every casualty's record, history and live ECG.

    Records are updated only by `changes`, so that a snapshot and the changes after it agree.
    """

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._roster, self._muted = Roster(missed_s=MISSED_S), Muted()
        self._records: dict[str, Record] = {}
        self._pasts: dict[str, _CasualtyHistory] = collections.defaultdict(_CasualtyHistory)
        self._logs: dict[str, ObservationLog] = collections.defaultdict(ObservationLog)
        self._unlisted: dict[str, Record] = {}
        self._filed: dict[str, str] = {}  # the id that each recent observation went under
        self._dirty: set[str] = set()
        self._sweeps: dict[str, tuple[Sweep, float]] = {}

    @_locked
    def hear(self, state: CasualtyState, sent_s: float) -> None:
        """Take a state that has just arrived."""
        name, assessment = state.casualty_id, state.assessment
        if name not in self._pasts and len(self._pasts) >= MAX_CASUALTIES:
            return
        self._roster.hear(state, sent_s, time.monotonic())
        self._dirty.add(name)
        for observation_id in state.acknowledged:
            keep_newest(self._filed, observation_id, name, MAX_CASUALTIES)
        past = self._pasts[name]
        if not state.listed:
            return
        past.trend.add(state)
        colour, text = str(assessment.colour), printable(assessment.reason)
        newest = past.triage[-1] if past.triage else None
        if newest is None or newest['colour'] != colour or (
                newest['text'] != text and assessment.needs_attention):
            began_s = sent_s if newest and newest['colour'] == colour else state.colour_since_s
            past.triage.append({'time_s': round(began_s, 2), 'colour': colour, 'text': text})

    @_locked
    def hear_about(self, about: About, sent_s: float) -> None:
        """Take word of the incident itself."""
        self._roster.hear_about(about, sent_s, time.monotonic())

    @property
    def about(self) -> About:
        """The incident itself."""
        return self._roster.about

    @_locked
    def hear_observation(self, observation: Observation) -> None:
        """Add an accepted observation to the history."""
        if observation.casualty_id in self._logs or len(self._logs) < MAX_CASUALTIES:
            self._logs[observation.casualty_id].add(observation)

    @_locked
    def observed_in(self, observation_id: str) -> list[str]:
        """The casualties in whose history an observation is."""
        return [name for name, log in self._logs.items() if observation_id in log]

    @_locked
    def listed_id(self, casualty_id: str) -> str | None:
        """The id under which this one, or one just like it, is known. None if it is unknown."""
        if self._roster.state(casualty_id) is None:
            casualty_id = twin_of(casualty_id, self._pasts) or ''
        return self._roster.listed_id(casualty_id) or None

    @_locked
    def is_nobody(self, casualty_id: str) -> bool:
        """Whether it is known, and not listed, as a sensor that someone wears."""
        state = self._roster.state(casualty_id)
        return state is not None and not state.listed

    @_locked
    def result(self, observation: Observation) -> Record:
        """Whom a stored observation turned out to be about, and their triage now."""
        casualty_id = self._filed.get(observation.observation_id, observation.casualty_id)
        state = self._roster.state(self._roster.listed_id(casualty_id))
        return {} if state is None else {
            'casualty_id': state.casualty_id, 'colour': str(state.assessment.colour),
            'reason': printable(state.assessment.reason)}

    @_locked
    def hear_ecg(self, chunk: EcgChunk) -> None:
        """Add a chunk, whose sample rate the caller has checked, if its casualty is watched."""
        if watched := self._sweeps.get(chunk.casualty_id):
            watched[0].add(chunk, time.monotonic())

    @_locked
    def sounding_ids(self, casualty_id: str, heard_alarm_s: float) -> list[str]:
        """The ids of a casualty's alarms that sound, and are no newer than that `alarm_s`."""
        if casualty_id not in self._records:
            return []
        state = self._roster.listing(casualty_id, time.monotonic()).state
        return [each.alarm_id for each in self._muted.sounding(state)
                if alarm_s(each) <= heard_alarm_s]

    @_locked
    def mute(self, casualty_id: str, alarm_ids: Sequence[str]) -> None:
        """Stop these alarms at once, also while triage cannot be told."""
        if casualty_id in self._records:
            state = self._roster.listing(casualty_id, time.monotonic()).state
            self._muted.add(casualty_id, {each.alarm_id for each in state.alarms} & {*alarm_ids})
            self._dirty.add(casualty_id)

    @_locked
    def clocks(self) -> tuple[float | None, float | None]:
        """The time of triage_node, and for how long it has been silent once that is too long."""
        return self._roster.now_s(time.monotonic()), self._roster.silence_s(time.monotonic())

    @_locked
    def changes(self) -> Record:
        """What is new since the last call: the `changes` by id, and any in who is `unlisted`."""
        wall_s, found, unlisted = time.monotonic(), {}, {}
        dirty, self._dirty = self._dirty, set()
        for name in dirty.union(self._roster.unreported(wall_s)):
            listing = self._roster.listing(name, wall_s)
            if not (state := listing.state).listed:
                self._records.pop(name, None)
                record = {'same_as': state.same_as or None, 'sensors': list(state.care.sensors)}
                if record != self._unlisted.get(name):
                    unlisted[name] = self._unlisted[name] = record
                continue
            self._unlisted.pop(name, None)
            old = self._records.get(name, {})
            self._records[name] = new = record_of(listing) | alarms_record(
                state, self._muted.sounding(state))
            if changed := {key: value for key, value in new.items() if old.get(key, ...) != value}:
                found[name] = changed
        return {'changes': found, **({'unlisted': unlisted} if unlisted else {})}

    @_locked
    def overview(self) -> Record:
        """Who should leave next, who went where, the sensors, and the ids that are nobody."""
        states = [each.state for each in self._roster.listings(time.monotonic())]
        return {'evacuation': [each.casualty_id for each in next_to_leave(states)],
                'destinations': by_destination(states), 'unlisted': dict(self._unlisted),
                'sensors': {**{sensor: None for each in self._unlisted.values()
                               for sensor in each['sensors']},
                            **{sensor: each.casualty_id for each in states
                               for sensor in each.care.sensors}}}

    @_locked
    def records(self) -> list[Record]:
        """Everyone, the most urgent first."""
        return sorted(self._records.values(), key=lambda each: (each['rank'], each['casualty_id']))

    @_locked
    def details(self, casualty_id: str) -> Record:
        """One casualty, with their trend and history."""
        casualty_id = self._roster.listed_id(casualty_id)
        past = self._pasts.get(casualty_id) or _CasualtyHistory()
        times_s, breaths, beats = (each.tolist() for each in past.trend.series())
        observed = [{'time_s': round(line.observation.time_s, 2), 'text': _lines(line.words),
                     'observer': printable(line.observation.observer), 'withdrawn': line.withdrawn,
                     'observation_id': line.observation.observation_id}
                    for line in lines_of(self._logs, casualty_id, self._roster.state(casualty_id))]
        return {'casualty': self._records.get(casualty_id),
                'trend': {'time_s': list(map(round, times_s)),
                          'breaths_per_minute': [number(each, 1) for each in breaths],
                          'beats_per_minute': list(map(number, beats))},
                'history': sorted([*past.triage, *observed], key=lambda each: -each['time_s'])}

    @_locked
    def ecg(self, casualty_id: str) -> Record:
        """The last seconds of a casualty's ECG, which is collected only while it is asked for."""
        sensor_id = self._roster.sensor_of(self._roster.listed_id(casualty_id))
        sweep, _ = self._sweeps.get(sensor_id) or (Sweep(), 0.0)
        keep_newest(self._sweeps, sensor_id, (sweep, time.monotonic()), MAX_WATCHED)
        rate_hz, millivolts = sweep.newest(ECG_S)
        stride = max(1, len(millivolts) // ECG_POINTS)
        return {'live': time.monotonic() - sweep.heard_wall_s < QUIET_S,
                'lead_off': sweep.lead_off, 'sample_rate_hz': rate_hz / stride,
                'least_span_mv': sweep.least_span_mv(False),
                'millivolts': [number(float(f'{each:.4g}'), 12)
                               for each in millivolts[::stride].tolist()]}

    @_locked
    def watched(self) -> list[str]:
        """The sensors whose ECG someone is looking at."""
        self._sweeps = {name: each for name, each in self._sweeps.items()
                        if time.monotonic() - each[1] < WATCHED_S}
        return list(filter(None, self._sweeps))


def _lines(text: str) -> str:
    """A note keeps its line breaks."""
    return '\n'.join(map(printable, text.splitlines()))
