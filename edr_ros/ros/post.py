"""The post: the one `triage_node` whose colours count."""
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
from edr_ros.ros import topics
from edr_ros.ros.base import IN_FLIGHT_S, BaseNode
from edr_ros.ros.details import open_below
from edr_ros.ros.diagnostics import Diagnostics, Health, RecentIncrease
from edr_ros.ros.faults import FaultListener
from edr_ros.ros.goal_sender import GoalSender
from edr_ros.ros.observation_echo import ObservationEcho
from edr_ros.ros.parameters import about_parameter
from edr_ros.ros.progress import ProgressReporter
from edr_ros.ros.reading_listener import ReadingListener
from edr_ros.ros.rivals import Rivals
from edr_ros.ros.robot_listener import RobotListener
from edr_ros.ros.standby import GAVE_WAY, journal_after_giving_way
from edr_ros.ros.triage_sender import TriageSender
from edr_ros.support.text import printable, sentence
from edr_ros.support.uptime import uptime, uptime_s
from edr_ros.triage.concerns import dated
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.catalogue import about_journal, living_count
from edr_ros.triage.incident.handover import as_overrides, inherited_reds
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.incident.silent_sources import silent_sources
from edr_ros.triage.incident.standby_notes import StandbyNotes
from edr_ros.triage.observation import MAX_NAME_LENGTH, Colour, IncidentChange, Observation
from edr_ros.triage.pose import RobotPlace
from edr_ros.triage.record import Arrival
from edr_ros.triage.settings import TriageSettings
from edr_ros.wire.events import event_from
from edr_ros.wire.triage import observation_from

TICK_S = 0.05  # changes wait at most this long, so that one write stores many of them
ROUND_S = 1.0  # every casualty is checked this often, to find those who have gone stale
PLACES_S = 1.0
MAX_REDS = 200  # that are listed for the standbys


class Post:
    """The work of a `triage_node` that is the post."""

    def __init__(self, node: BaseNode, journal: Path | None, notes: StandbyNotes) -> None:
        self._node, self._notes = node, notes
        self._settings = node.settings(TriageSettings)
        self._echo = ObservationEcho(node)
        with about_parameter('journal'):
            self._journal = Journal(journal) if journal else None
            self._incident = self._new_incident()
        if journal:
            node.get_logger().info(f'journal {printable(str(journal))}, with '
                                   f'{len(self._incident)} casualties so far')
        elif not node.uses_sim_time:
            node.get_logger().warning('the parameter journal is empty, so a restart will forget '
                                      'every observation and colour')
        self._notices = self._unresumed()
        self._observations_heard = self._left_out = 0
        self._launched_s = uptime_s()
        self._problems: tuple[str, ...] = ()
        self._places: tuple[RobotPlace, ...] = ()
        self._reds: dict[str, str] = {}
        self._heard_late: list[str] = []
        self._colours: dict[str, Colour] = {}
        self._recent_refusals = RecentIncrease()
        self._just_observed: deque[tuple[float, Observation]] = deque(maxlen=topics.DEEP)
        self._rivals = Rivals(node, self._incident.seniority_s(node.now_s()), notes.term,
                              lambda: self._incident.about)
        self._sender = TriageSender(node, self._rivals.sender)
        self._listener = ReadingListener(node, self._settings.stale_after_s,
                                         self._current_incident, self._add_vitals)
        self._inputs = [
            self._listener.subscription,
            node.create_subscription(msg.Observation, topics.OBSERVATIONS, self._hear_observation,
                                     topics.reliable()),
            *filter(None, [open_below(node, node.create_subscription, msg.Event,
                                      topics.OBSERVATIONS, topics.EVENTS, self._hear_event)]),
        ]
        self._robots = RobotListener(node)
        self._goals = GoalSender(node, self._robots.locator.poses,
                                 lambda: self._incident.record.frames)
        self._faults = FaultListener(node)
        node.every(TICK_S, self._publish)
        node.every(PLACES_S, self._follow_robots)
        if node.uses_sim_time:
            self._progress = ProgressReporter(
                node, False, lambda: (self._listener.heard + self._observations_heard, 0))
        self._diagnostics = Diagnostics(node, self._health)

    @property
    def has_casualties(self) -> bool:
        """Whether there is anything to lose."""
        return len(self._incident) > 0

    def needs_new_network(self) -> bool:
        """Always, since any network may have a robot on it."""
        return True

    def close(self) -> None:
        """Store what is left, and release the journal."""
        if self._journal:
            if self._rivals.has_spoken:  # or else a launch by mistake would be resumed later
                self._incident.store()
            self._journal.close()

    def _new_incident(self) -> Incident:
        params, path = self._node.params, self._journal and self._journal.path.resolve()
        if self._node.uses_sim_time:
            return Incident(self._settings, params.max_casualties)
        name, settings = params.incident or (path.stem if path else ''), self._settings
        if self._notes.is_post and path:  # a robot was not launched with the incident's protocol
            settings = replace(settings, protocol=about_journal(path).protocol)
        return Incident(settings, params.max_casualties, self._journal, uptime, About(
            name=name[:MAX_NAME_LENGTH], exercise=params.exercise, protocol=settings.protocol,
            journal=printable(str(path or ''))))

    def _give_way(self, post: About) -> None:
        own = self._journal.path if self._journal else None
        self._node.get_logger().error(printable(
            f'another triage_node is the post, for the incident {post.name or "with no name"}. '
            'This one stands by'))
        has_news = self._rivals.was_under_way and self._incident.store()
        self._node.restart({GAVE_WAY: str(journal_after_giving_way(
            own, self._incident.about, post, has_news) or '')})

    def _take_over(self, incident: Incident, now_s: float) -> None:
        """What a standby knew beside its journal."""
        reds = inherited_reds(incident, self._notes, now_s)
        for observation in as_overrides(reds, now_s, self._notes.reds_s):
            with contextlib.suppress(InputError):
                incident.add_observation(observation, now_s)
        self._notes.reds = {}
        if self._journal and incident.store():
            with contextlib.suppress(OSError):  # they would only be entered again, under their ids
                self._notes.save(self._journal.path)

    def _follow_robots(self) -> None:
        incident, now_s = self._incident, self._node.now_s()
        frames = incident.record.frames
        for tie, held_s in self._robots.news(frames) if self._rivals.is_post else ():
            incident.add_observation(
                Observation('', now_s - held_s, incident=IncidentChange(tie=tie)), now_s)
        self._places = self._robots.places(frames, self._goals.goal)

    def _unresumed(self) -> list[str]:
        """A warning of the living casualties in a recent incident, which is also logged."""
        if not self._node.params.unresumed_journal:
            return []
        path = Path(self._node.params.unresumed_journal).expanduser()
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
        self._node.get_logger().warning(printable(text))
        return [text]

    def _current_incident(self) -> Incident:
        if self._node.take_rewind() and self._journal is None:
            self._incident = self._new_incident()
            self._colours.clear()
            self._reds.clear()
            self._listener.start_afresh()
            self._goals.start_afresh()
            for wall_s, observation in self._just_observed:
                # These may belong after the rewind, and have arrived before /clock did.
                if (time.monotonic() - wall_s < IN_FLIGHT_S
                        and not self._node.predates_rewind(observation.time_s)):
                    with contextlib.suppress(InputError):  # it was reported the first time
                        self._incident.add_observation(observation, self._node.now_s())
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
                for each in self._incident.add_vitals(vitals, self._node.now_s(), arrival))
        except InputError as error:
            self._node.refuse('a reading', vitals.casualty_id, error)

    def _hear_observation(self, message: msg.Observation) -> None:
        self._add_observation(message.casualty_id, lambda: observation_from(message))

    def _hear_event(self, message: msg.Event) -> None:
        self._add_observation(message.observation.casualty_id, lambda: event_from(message))

    def _add_observation(self, casualty_id: str, read: Callable[[], Observation]) -> None:
        self._observations_heard += 1
        try:
            incident, observation = self._current_incident(), read()
            self._just_observed.append((time.monotonic(), observation))
            incident.add_observation(observation, self._node.now_s())
        except InputError as error:
            self._node.refuse('an observation', casualty_id, error)

    def _publish(self) -> None:
        if self._rivals.winner and not self._node.finished:
            self._give_way(self._rivals.winner)
        if not self._rivals.is_post:
            return
        incident = self._current_incident()
        if self._notes.reds:
            self._take_over(incident, self._node.now_s())
        self._listener.take_overdue()
        now_s, round_s = self._node.now_s(), min(ROUND_S, self._node.params.repeat_period_s)
        look_at = math.ceil(len(incident) * TICK_S / round_s)
        news = []
        states = incident.due(now_s, time.monotonic(), self._node.params.repeat_period_s, look_at)
        for observation in incident.take_accepted():
            self._echo.publish(observation)
        for state in states:
            self._reds.pop(state.casualty_id, None)
            if words := incident.patch_red(state):
                self._reds[state.casualty_id] = words
        self._sender.send_about(replace(
            self._rivals.about(), problems=self._problems, robots=self._places,
            reds=tuple(sorted(self._reds.items())[:MAX_REDS])), now_s)
        self._sender.send(states, now_s)
        for state in states:
            self._robots.note(state)
            self._goals.guide.hear(state, now_s)
            colour = state.assessment.colour
            if state.listed and self._colours.get(state.casualty_id, Colour.UNKNOWN) is not colour:
                self._colours[state.casualty_id] = colour
                news.append(printable(
                    f'{state.casualty_id} is {colour}: {state.assessment.reason}'))
        if news:  # together, since each call of the logger takes milliseconds
            self._node.get_logger().info('\n'.join(news))
        if self._heard_late:
            self._node.get_logger().warning('\n'.join(self._heard_late))
            self._heard_late.clear()
        self._listener.confirm(lambda: incident.store(time.monotonic()))

    def _health(self) -> Health:
        count = len(self._incident)
        health = Health('triage', {
            'Casualties': count, 'Messages refused': self._node.refused,
            'Journal': printable(str(self._journal.path)) if self._journal else 'none',
            'Readings awaited': self._listener.awaited, 'Readings lost': self._listener.lost,
            'Readings from before the incident': self._left_out,
        }, f'{count} casualties', notices=list(self._notices))
        if self._listener.awaited:
            health.notices.append('catching up on readings from a gap: alarms may still come')
        if lost := self._listener.lost:
            health.notices.append(f'{lost} readings were lost in a gap that was too long')
        health.notices += [*self._listener.restarts, *self._robots.problems]
        if self._rivals.has_older_rival:
            health.errors.append('a triage_node of an earlier release is running too. Stop it')
        if self._incident.is_used_though_closed:
            health.notices.append('findings still come, but the incident is closed, so a restart '
                                  'would not take it up. Open it again')
        if self._incident.journal_error:
            health.errors.append(f'{self._incident.journal_error}. Triage goes on, but '
                                 'nothing is acknowledged until it is stored')
        if damage := self._incident.damage:
            health.errors.append(f'{len(damage)} parts of the journal could not be restored, so '
                                 f'check every casualty: {damage[0]}')
        for subscription in self._inputs:
            health.errors += topics.mismatches(self._node, subscription,
                                               'Make that publisher reliable.')
        if self._recent_refusals.rose(self._node.refused, time.monotonic()):
            health.errors.append('messages are being refused: see the log')
        clock = self._incident.clock
        silent = silent_sources(self._incident.casualties, clock.latest_s, clock.offset_s)
        self._problems = tuple(map(sentence, [*silent, *health.errors, *self._faults.current(),
                                              *health.notices]))
        return health
