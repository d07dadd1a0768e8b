"""A standby: a `triage_node` that keeps a copy of the record, and speaks only without a post.

It speaks on topics of its own, so that no subscriber of `triage` ever hears two nodes.
"""
from __future__ import annotations

import contextlib
import functools
import math
import os
import secrets
import shutil
import socket
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from std_msgs.msg import String

from edr_ros import msg
from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.ros.diagnostics import Diagnostics, Health
from edr_ros.ros.locator import Locator
from edr_ros.ros.observation_echo import follow_echo
from edr_ros.ros.observation_sender import ObservationSender
from edr_ros.ros.parameters import about_parameter
from edr_ros.ros.triage_listener import count_senders, is_triage_older
from edr_ros.support.text import printable, sentence
from edr_ros.support.uptime import uptime
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.catalogue import Catalogue
from edr_ros.triage.incident.replica import Replica
from edr_ros.triage.incident.standby_notes import StandbyNotes, set_aside
from edr_ros.triage.observation import Observation
from edr_ros.triage.record import Arrival
from edr_ros.triage.settings import TriageSettings
from edr_ros.wire.ecg import detailed_vitals_from
from edr_ros.wire.events import event_from
from edr_ros.wire.incident_state import about_from, fill_incident_state, fill_whereabouts
from edr_ros.wire.stamps import seconds_from
from edr_ros.wire.triage import observation_from
from edr_ros.wire.triage_state import fill_triage_state

# Variables that give a node its new role as it starts anew. Each holds the path of its journal.
GAVE_WAY, PROMOTED = 'EDR_GAVE_WAY', 'EDR_PROMOTED'
TICK_S, ROUND_S = 0.1, 1.0
CUT_OFF_S = 6.0  # longer than a post takes to restart
MISSED_S = 3.0  # the post speaks each second
ECHO_S = 10.0  # by when a new post's observations have all come


class Standby:
    """The work of a `triage_node` that is not the post."""

    def __init__(self, node: BaseNode, journal: Path | None) -> None:
        self._node, self._journal, self._sender = node, journal, secrets.token_hex(3)
        self._name = node.params.robot or socket.gethostname()
        with about_parameter('journal'):
            self._replica = Replica(node.settings(TriageSettings), node.params.max_casualties,
                                    journal, uptime)
        self._post_s = self._echo_s = time.monotonic()  # it was last heard; its echo was opened
        self._about_s, self._about = -math.inf, About()
        self._was_cut_off = False
        self._echo: list[Any] = []
        self._accepted: list[Observation] = []
        self._locator, self._forwarder = Locator(node), ObservationSender(node)
        shallow, lossy = topics.reliable(topics.SHALLOW), topics.best_effort(topics.SHALLOW)
        publisher = functools.partial(open_below, node, node.create_publisher)
        subscribe = functools.partial(open_below, node, node.create_subscription)
        self._states = publisher(msg.TriageState, topics.TRIAGE, topics.LOCAL_STATE)
        self._incident = publisher(msg.IncidentState, topics.TRIAGE, topics.LOCAL_INCIDENT,
                                   qos=shallow)
        self._robots = publisher(msg.Robot, topics.TRIAGE, topics.ROBOTS, qos=lossy)
        subscribe(msg.IncidentState, topics.TRIAGE, topics.INCIDENT, self._hear_post, qos=lossy)
        subscribe(String, topics.TRIAGE, topics.PROMOTE, self._hear_promotion, qos=shallow)
        subscribe(msg.BreathingRateDetail, topics.ECG, topics.READINGS, self._hear_reading)
        subscribe(msg.Event, topics.OBSERVATIONS, topics.EVENTS, self._hear_event)
        node.create_subscription(msg.Observation, topics.OBSERVATIONS, self._hear_observation,
                                 topics.reliable())
        node.every(TICK_S, self._tick)
        node.every(ROUND_S, self._tell_the_post)
        self._diagnostics = Diagnostics(node, self._health, tells_triage=True)
        node.get_logger().info(printable(f'standing by, with the journal {journal or "none"}'))

    @property
    def has_casualties(self) -> bool:
        """Whether there is anything to lose."""
        return self._replica.unconfirmed > 0

    @property
    def is_cut_off(self) -> bool:
        """Whether the post has been silent for too long."""
        return time.monotonic() - self._post_s > CUT_OFF_S

    def needs_new_network(self) -> bool:
        """While it finds no post."""
        return not count_senders(self._node)

    def close(self) -> None:
        """Store what is left, and release the journal."""
        self._replica.close()

    def _hear_post(self, message: msg.IncidentState) -> None:
        self._post_s = time.monotonic()
        if self._replica.follow(about_from(message), seconds_from(message.header.stamp),
                                self._node.now_s()):
            self._follow_echo()

    def _follow_echo(self) -> None:
        for subscription in self._echo:
            self._node.destroy_subscription(subscription)
        self._accepted.clear()
        self._echo_s = time.monotonic()
        self._echo = follow_echo(self._node, self._accepted.append, incident=True)

    def _hear_reading(self, message: msg.BreathingRateDetail) -> None:
        try:
            # By their numbers it will know the monitor's backlog, should it become the post.
            self._replica.hear(detailed_vitals_from(message), self._node.now_s(),
                               Arrival(run=message.run, number=message.number))
        except InputError as error:
            self._node.refuse('a reading', message.reading.casualty_id, error)

    def _hear_observation(self, message: msg.Observation) -> None:
        self._observe(message.casualty_id, lambda: observation_from(message))

    def _hear_event(self, message: msg.Event) -> None:
        self._observe(message.observation.casualty_id, lambda: event_from(message))

    def _observe(self, casualty_id: str, read: Callable[[], Observation]) -> None:
        """While the post is heard, it answers for them, and the copy gets them from its echo."""
        try:
            if time.monotonic() - self._post_s > MISSED_S:
                self._replica.observe(read(), self._node.now_s())
        except InputError as error:
            self._node.refuse('an observation', casualty_id, error)

    def _hear_promotion(self, message: String) -> None:
        if message.data != self._sender or not self.is_cut_off:
            return
        try:
            if self._journal is None:
                raise OSError(0, 'it keeps no journal')
            self._replica.promote()
        except OSError as error:
            self._node.get_logger().error(f'it cannot become the post: {error.strerror}')
            return
        os.environ.pop(GAVE_WAY, None)
        self._node.get_logger().warning('becoming the post')
        self._node.restart({PROMOTED: str(self._journal)})

    def _tick(self) -> None:
        node, replica, steady_s = self._node, self._replica, time.monotonic()
        if self._accepted:
            replica.copy(self._accepted, node.now_s())
            self._accepted.clear()
        incident, now_s = replica.incident, replica.now_s(node.now_s())
        states = incident.due(now_s, steady_s, node.params.repeat_period_s,
                              math.ceil(len(incident) * TICK_S / ROUND_S))
        replica.store(steady_s)
        if self.is_cut_off != self._was_cut_off:
            self._was_cut_off = self.is_cut_off
            states = incident.states(now_s)
            node.get_logger().info("the post is not heard: giving this robot's casualties their "
                                   'colours' if self._was_cut_off else 'the post is heard')
        if self._was_cut_off and self._states and self._incident:
            self._send_about(now_s)
            for state in replica.local(states, self._name):
                self._states.publish(fill_triage_state(msg.TriageState(), state, now_s, msg.Alarm,
                                                       msg.Field, self._sender))

    def _send_about(self, now_s: float) -> None:
        replica = self._replica
        about = replace(replica.incident.about, sender=self._sender, standby=self._name,
                        journal=printable(str(self._journal or '')), robots=self._about.robots,
                        acknowledged=tuple(replica.acknowledged),
                        problems=tuple(map(sentence, self._errors())))
        if about != self._about or time.monotonic() - self._about_s >= ROUND_S:
            self._about, self._about_s = about, time.monotonic()
            self._incident.publish(fill_incident_state(msg.IncidentState(), about, now_s,
                                                       msg.Robot, msg.Field))

    def _tell_the_post(self) -> None:
        """Where the robot is, and the observations that the post lacks."""
        node, whereabouts = self._node, self._locator.whereabouts()
        if robot := whereabouts.robot:
            robot = replace(robot, pose=self._replica.incident.record.frames.shared(robot.pose))
        self._about = replace(self._about, robots=(robot,) if robot else ())
        if self._robots and whereabouts.robot:
            self._robots.publish(fill_whereabouts(msg.Robot(), whereabouts, node.now_s(),
                                                  msg.Field))
        if is_triage_older(node):  # which sends no word of itself
            self._post_s = time.monotonic()
            if not self._echo:
                self._follow_echo()
        if time.monotonic() - self._post_s <= MISSED_S and self._echo:
            is_complete = time.monotonic() - self._echo_s >= ECHO_S
            for observation in self._replica.lacking(is_complete):
                self._forwarder.send_once(observation)

    def _errors(self) -> list[str]:
        return list(filter(None, [self._replica.incident.journal_error,
                                  self._replica.notice(self._node.now_s())]))

    def _health(self) -> Health:
        health = Health('standby', {
            'Casualties': len(self._replica.incident), 'Messages refused': self._node.refused,
            'Findings that wait for the post': self._replica.unconfirmed,
            'Journal': printable(str(self._journal or 'none'))}, 'following the post',
            errors=self._errors())
        if GAVE_WAY in os.environ and not self._node.params.standby:
            health.errors.append('a second triage_node is running, and stands by. Stop it, or '
                                 'launch it with triage:=false')
        if self.is_cut_off:
            health.warnings.append('the post is not heard, so colours are local')
        return health


def journal_after_giving_way(own: Path | None, ours: About, post: About,
                             has_news: bool) -> Path | None:
    """The journal with which a post goes on as a standby.

    That of another incident stays as it is. A copy hands over its findings, if it `has_news`.
    """
    if own is None or ours.incident_id == post.incident_id:
        return own
    journal = own if Catalogue.is_standby(own) else Catalogue(own.parent).standby(
        f'beside-{own.stem}')
    with contextlib.suppress(OSError):  # it stands by all the same, and its own journal is whole
        if has_news and post.incident_id:
            if journal != own:
                journal.parent.mkdir(mode=0o700, exist_ok=True)
                set_aside(journal)
                shutil.copy(own, journal)
            replace(StandbyNotes.beside(journal), gave_way=True).save(journal)
    return journal
