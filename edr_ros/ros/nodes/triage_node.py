"""`triage_node`: readings and observations in, each casualty's colour out."""
from __future__ import annotations

import contextlib
import math
import shlex
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from edr_ros import msg
from edr_ros.errors import InputError
from edr_ros.monitor.vitals import Vitals
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.base import IN_FLIGHT_S, BaseNode
from edr_ros.ros.details import open_below
from edr_ros.ros.diagnostics import Diagnostics, Health, RecentIncrease
from edr_ros.ros.faults import FaultListener
from edr_ros.ros.goal_sender import GOAL_PARAMETERS, GoalSender
from edr_ros.ros.observation_echo import ObservationEcho
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.progress import ProgressReporter
from edr_ros.ros.reading_listener import ReadingListener
from edr_ros.ros.runner import run
from edr_ros.ros.triage_sender import TriageSender
from edr_ros.support.text import printable, sentence
from edr_ros.support.uptime import uptime, uptime_s
from edr_ros.triage.concerns import dated
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.catalogue import living_count
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.incident.silent_sources import silent_sources
from edr_ros.triage.observation import MAX_NAME_LENGTH, Colour, Observation
from edr_ros.triage.protocol import PROTOCOL_NAMES
from edr_ros.triage.record import Arrival
from edr_ros.triage.settings import TriageSettings
from edr_ros.wire.events import event_from
from edr_ros.wire.triage import observation_from

PARAMETERS = (
    Parameter('protocol', TriageSettings.protocol,
              "start, with JumpSTART for children, or the NHS's mitt.", choices=PROTOCOL_NAMES),
    Parameter('confirm_readings', TriageSettings.confirm_readings,
              'Readings in a row beyond a limit that make a casualty red.', (1, 12)),
    Parameter('stale_after_s', TriageSettings.stale_after_s,
              'Time without a reading before a casualty is stale.', (1, 3600)),
    Parameter('relax_after_s', TriageSettings.relax_after_s,
              "Time within limits that ends the sensor's red. With 0, only a responder ends it.",
              (0, 86_400)),
    Parameter('slow_per_minute', TriageSettings.slow_per_minute,
              'A breathing rate under this needs attention.', (0, 30)),
    Parameter('slow_is_red', TriageSettings.slow_is_red,
              'A confirmed rate under slow_per_minute is red.'),
    Parameter('apnoea_red_after_s', TriageSettings.apnoea_red_after_s, 'How long a vanished '
              'breathing rhythm must last for red, unless the heart bears it out.', (5, 600)),
    Parameter('withheld_for_s', TriageSettings.withheld_for_s, 'A calm rate may be withheld for '
              'less than this, by a patch that is otherwise well, with no flag.', (0, 600)),
    Parameter('heart_rule', TriageSettings.heart_rule, "The heart's rate and rhythm may give red "
              'or need attention. A stopped or fibrillating heart is red even without this.'),
    Parameter('slow_heart_per_minute', TriageSettings.slow_heart_per_minute,
              'A lasting heart rate under this is red.', (0, 100)),
    Parameter('fast_heart_per_minute', TriageSettings.fast_heart_per_minute,
              'A lasting heart rate over this is red, unless the casualty is walking.', (80, 400)),
    Parameter('child_slow_heart_per_minute', TriageSettings.child_slow_heart_per_minute,
              'The lower limit for a child.', (0, 100)),
    Parameter('child_fast_heart_per_minute', TriageSettings.child_fast_heart_per_minute,
              'The upper limit for a child.', (80, 400)),
    Parameter('heart_red_after_s', TriageSettings.heart_red_after_s,
              'How long such a rate, or ventricular tachycardia, must last for red.', (5, 600)),
    Parameter('heart_attention_s', TriageSettings.heart_attention_s,
              'How long a pause, a slow spell or a ventricular run needs attention.', (5, 3600)),
    Parameter('heart_drift_percent', TriageSettings.heart_drift_percent,
              'A lasting drift of the heart rate by this much needs attention. 0 turns it off.',
              (0, 90)),
    Parameter('breathing_drift_percent', TriageSettings.breathing_drift_percent,
              'Likewise for the breathing rate.', (0, 90)),
    Parameter('low_spo2_percent', TriageSettings.low_spo2_percent,
              'A reported SpO2 under this needs attention.', (0, 100)),
    Parameter('claim_s', TriageSettings.claim_s,
              "A claim lapses this long after its responder's last report on them.", (1, 86_400)),
    Parameter('recheck_red_s', TriageSettings.recheck_red_s, 'Someone red or not assessed, with '
              'no working patch, is due for a recheck after this long.', (1, 86_400)),
    Parameter('recheck_yellow_s', TriageSettings.recheck_yellow_s, 'Likewise for yellow.',
              (1, 86_400)),
    Parameter('recheck_green_s', TriageSettings.recheck_green_s,
              'Likewise for green, and for the expectant.', (1, 86_400)),
    Parameter('repeat_period_s', 2.0, 'Time between repeats of an unchanged casualty. Viewers '
              'take 10 s without one for silence.', (0.1, 4)),
    Parameter('max_casualties', 10_000, 'Casualties beyond this many are refused.', (1, 100_000)),
    Parameter('journal', '', "The incident's journal file, which is resumed if it exists. Empty "
              'keeps none.'),
    Parameter('incident', '', "The name of a new incident. Empty means its journal's."),
    Parameter('exercise', False, 'Mark the incident as an exercise.'),
    Parameter('unresumed_journal', '', 'The journal of a recent incident that is not being '
              'resumed, to warn of its living casualties.'),
    *GOAL_PARAMETERS,
    diagnostics.PERIOD,
)
TICK_S = 0.05  # changes wait at most this long, so that one write stores many of them
ROUND_S = 1.0  # every casualty is checked this often, to find those who have gone stale


class TriageNode(BaseNode):
    """Joins readings and observations, journals them, and publishes the result."""

    def __init__(self) -> None:
        super().__init__('triage_node', PARAMETERS)
        self._settings = self.settings(TriageSettings)
        self._echo = ObservationEcho(self)
        with about_parameter('journal'):
            self._journal = self._open_journal()
            self._incident = self._new_incident()
        if self._journal:
            self.get_logger().info(f'journal {printable(str(self._journal.path))}, with '
                                   f'{len(self._incident)} casualties so far')
        elif not self.uses_sim_time:
            self.get_logger().warning('the parameter journal is empty, so a restart will forget '
                                      'every observation and colour')
        self._notices = self._unresumed()
        self._observations_heard = self._left_out = 0
        self._launched_s = uptime_s()
        self._problems: tuple[str, ...] = ()
        self._heard_late: list[str] = []
        self._colours: dict[str, Colour] = {}
        self._recent_refusals = RecentIncrease()
        self._just_observed: deque[tuple[float, Observation]] = deque(maxlen=topics.DEEP)
        self._sender = TriageSender(self)
        self._listener = ReadingListener(self, self._settings.stale_after_s,
                                         self._current_incident, self._add_vitals)
        self._inputs = [
            self._listener.subscription,
            self.create_subscription(msg.Observation, topics.OBSERVATIONS, self._hear_observation,
                                     topics.reliable()),
            *filter(None, [open_below(self, self.create_subscription, msg.Event,
                                      topics.OBSERVATIONS, topics.EVENTS, self._hear_event)]),
        ]
        self._goals = GoalSender(self)
        self._faults = FaultListener(self)
        self.every(TICK_S, self._publish)
        if self.uses_sim_time:
            self._progress = ProgressReporter(
                self, False, lambda: (self._listener.heard + self._observations_heard, 0))
        self._diagnostics = Diagnostics(self, self._health)

    def wind_down(self) -> None:
        """Store what is left, and release the journal."""
        if self._journal:
            self._incident.store()
            self._journal.close()

    def _open_journal(self) -> Journal | None:
        if self.params.journal and self.uses_sim_time:
            self.get_logger().warning('keeping no journal: with use_sim_time this is a replay, '
                                      "which must not change a real incident's record")
            return None
        return Journal(self.params.journal) if self.params.journal else None

    def _new_incident(self) -> Incident:
        params, path = self.params, self._journal and self._journal.path.resolve()
        if self.uses_sim_time:
            return Incident(self._settings, params.max_casualties)
        name = params.incident or (path.stem if path else '')
        return Incident(self._settings, params.max_casualties, self._journal, uptime, About(
            name=name[:MAX_NAME_LENGTH], exercise=params.exercise, protocol=params.protocol,
            journal=printable(str(path or ''))))

    def _unresumed(self) -> list[str]:
        """A warning of the living casualties in a recent incident, which is also logged."""
        if not self.params.unresumed_journal:
            return []
        path = Path(self.params.unresumed_journal).expanduser()
        try:
            count = living_count(path)
        except InputError as error:
            text = f'a recent incident is NOT resumed, and cannot be read: {error}'
        else:
            if not count:
                return []
            text = (f'the recent incident {path.stem} has {count} living '
                    f'casualt{"y" if count == 1 else "ies"}, and is NOT resumed. To take it up, '
                    f'launch with incident:={shlex.quote(path.stem)}')
        self.get_logger().warning(printable(text))
        return [text]

    def _current_incident(self) -> Incident:
        if self.take_rewind() and self._journal is None:
            self._incident = self._new_incident()
            self._colours.clear()
            self._listener.start_afresh()
            self._goals.start_afresh()
            for wall_s, observation in self._just_observed:
                # These may belong after the rewind, and have arrived before /clock did.
                if (time.monotonic() - wall_s < IN_FLIGHT_S
                        and not self.predates_rewind(observation.time_s)):
                    with contextlib.suppress(InputError):  # it was reported the first time
                        self._incident.add_observation(observation, self.now_s())
        return self._incident

    def _is_of_another_incident(self, arrival: Arrival) -> bool:
        """A monitor keeps its readings for triage, and does not know when an incident ends."""
        if arrival.current or not (self._journal and self._listener.is_inherited(arrival)):
            return False
        incident = self._incident
        return arrival.age_s > max(uptime_s() - self._launched_s,
                                   incident.clock.latest_s - incident.began_s)

    def _add_vitals(self, vitals: Vitals, arrival: Arrival) -> None:
        if self._is_of_another_incident(arrival):
            self._left_out += 1
            return
        try:
            self._heard_late += (
                printable(f'heard late of {vitals.casualty_id}: '
                          + dated(each.words, each.onset_s - self._incident.clock.offset_s))
                for each in self._incident.add_vitals(vitals, self.now_s(), arrival))
        except InputError as error:
            self.refuse('a reading', vitals.casualty_id, error)

    def _hear_observation(self, message: msg.Observation) -> None:
        self._add_observation(message.casualty_id, lambda: observation_from(message))

    def _hear_event(self, message: msg.Event) -> None:
        self._add_observation(message.observation.casualty_id, lambda: event_from(message))

    def _add_observation(self, casualty_id: str, read: Callable[[], Observation]) -> None:
        self._observations_heard += 1
        try:
            incident, observation = self._current_incident(), read()
            self._just_observed.append((time.monotonic(), observation))
            incident.add_observation(observation, self.now_s())
        except InputError as error:
            self.refuse('an observation', casualty_id, error)

    def _publish(self) -> None:
        incident = self._current_incident()
        self._listener.take_overdue()
        now_s, round_s = self.now_s(), min(ROUND_S, self.params.repeat_period_s)
        look_at = math.ceil(len(incident) * TICK_S / round_s)
        news = []
        states = incident.due(now_s, time.monotonic(), self.params.repeat_period_s, look_at)
        for observation in incident.take_accepted():
            self._echo.publish(observation)
        self._sender.send_about(replace(incident.about, problems=self._problems), now_s)
        self._sender.send(states, now_s)
        for state in states:
            self._goals.guide.hear(state, now_s)
            colour = state.assessment.colour
            if state.listed and self._colours.get(state.casualty_id, Colour.UNKNOWN) is not colour:
                self._colours[state.casualty_id] = colour
                news.append(printable(
                    f'{state.casualty_id} is {colour}: {state.assessment.reason}'))
        if news:  # together, since each call of the logger takes milliseconds
            self.get_logger().info('\n'.join(news))
        if self._heard_late:
            self.get_logger().warning('\n'.join(self._heard_late))
            self._heard_late.clear()
        self._listener.confirm(lambda: incident.store(time.monotonic()))

    def _health(self) -> Health:
        count = len(self._incident)
        health = Health('triage', {
            'Casualties': count, 'Messages refused': self.refused,
            'Journal': printable(str(self._journal.path)) if self._journal else 'none',
            'Readings awaited': self._listener.awaited, 'Readings lost': self._listener.lost,
            'Readings from before the incident': self._left_out,
        }, f'{count} casualties', notices=list(self._notices))
        if self._listener.awaited:
            health.notices.append('catching up on readings from a gap: alarms may still come')
        if lost := self._listener.lost:
            health.notices.append(f'{lost} readings were lost in a gap that was too long')
        if self._incident.journal_error:
            health.errors.append(f'{self._incident.journal_error}. Triage goes on, but '
                                 'nothing is acknowledged until it is stored')
        if damage := self._incident.damage:
            health.errors.append(f'{len(damage)} parts of the journal could not be restored, so '
                                 f'check every casualty: {damage[0]}')
        for subscription in self._inputs:
            health.errors += topics.mismatches(self, subscription, 'Make that publisher reliable.')
        if self._recent_refusals.rose(self.refused, time.monotonic()):
            health.errors.append('messages are being refused: see the log')
        clock = self._incident.clock
        silent = silent_sources(self._incident.casualties, clock.latest_s, clock.offset_s)
        self._problems = tuple(map(sentence, [*silent, *health.errors, *self._faults.current(),
                                              *health.notices]))
        return health


def main() -> int:
    """Run the node."""
    return run(TriageNode)
