"""Triage with its journal, a robot's monitor and the responders, on a day when anything can fail.

It joins the real parts as `triage_node` does, under clocks that the test moves.
"""
import math
import pickle
from dataclasses import replace

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.streams.outbox import Outbox
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.uptime import Uptime
from edr_ros.triage.incident.inbox import Inbox
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal, JournalWriteError
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.record import Heard, Observed
from edr_ros.triage.settings import TriageSettings

START_S = 1_767_268_800.0  # 2026-01-01 12:00 UTC


class JournalOnBadDisk(Journal):
    full = False

    def append(self, *entries):
        if self.full:
            raise JournalWriteError('the disk is full')
        super().append(*entries)


class CommandPost:
    """One casualty, 'a'. `true_s` is the time that really has passed."""

    def __init__(self, path=None, **settings):
        self.true_s, self.wall_error_s, self.boots = 0.0, 0.0, 0
        self.radio = True
        self.pending, self.acknowledged, self.receipted = {}, set(), 0
        self.outbox = Outbox()
        self.outbox.run = 1
        self.journal = path and JournalOnBadDisk(path)
        self._settings = TriageSettings(**settings)
        self.crash()

    @property
    def wall_s(self):
        return START_S + self.true_s + self.wall_error_s

    @property
    def state(self):
        return next(iter(self.incident.states(self.wall_s)), None)

    def crash(self):
        """Triage starts again, without what it had not stored."""
        self.incident = Incident(self._settings, 1, self.journal,
                                 lambda: Uptime(str(self.boots), self.true_s))
        self.inbox = Inbox(self._settings.stale_after_s)

    def observe(self, observation, age_s=0.0):
        """It is sent again at each tick, until it is acknowledged."""
        self.pending[observation.observation_id] = observation, self.true_s - age_s
        self.tick()

    def read(self, **fields):
        """The monitor makes a reading of the next 5 s."""
        self.true_s += 5
        data = pickle.dumps(Vitals('a', 0.0, Reading(self.true_s, **fields)))
        self._deliver([(self.outbox.add(data, self.true_s, 1), data)])
        self.tick()

    def wait(self, duration_s):
        self.true_s += duration_s
        self.tick()

    def tick(self):
        for observation, seen_s in self.pending.values():
            stamp_s = self.wall_s - (self.true_s - seen_s)
            self.incident.add_observation(replace(observation, time_s=stamp_s), self.wall_s)
        while True:
            for state in self.incident.due(self.wall_s, self.true_s, 0.0, 1):
                self.acknowledged |= {*state.acknowledged}
            if self._may_send_receipts() and self.radio:
                self.receipted = self.inbox.receipts(-math.inf).get(1, self.receipted)
                self.outbox.confirm(self.receipted)
            if not self._deliver(self.outbox.due(self.true_s)):
                break
        self.pending = {name: each for name, each in self.pending.items()
                        if name not in self.acknowledged}

    def stored(self):
        """The ids of the observations, and the numbers of the readings, that are on the disk."""
        entries = list(read_journal(self.journal.path))
        return ({each.observation.observation_id
                 for each in entries if isinstance(each, Observed)},
                {each.arrival.number for each in entries if isinstance(each, Heard)})

    def _may_send_receipts(self):
        return self.incident.store()

    def _deliver(self, messages):
        for envelope, data in messages * self.radio:
            for vitals, arrival in self.inbox.take(envelope, pickle.loads(data), self.true_s):
                self.incident.add_vitals(vitals, self.wall_s, arrival)
        return messages * self.radio
