"""One casualty's triage, fed by hand."""
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.casualty import Casualty
from edr_ros.triage.observation import Findings, Observation
from edr_ros.triage.settings import TriageSettings


class Scene:
    def __init__(self, casualty_id='a', **settings):
        self.casualty = Casualty(casualty_id, TriageSettings(**settings))
        self.now_s = 1000.0

    def read(self, *values, source='', patch_id='', step_s=5, **fields):
        """Each value is a rate, or the status of a withheld one."""
        for value in values:
            self.now_s += step_s
            reading = (Reading(self.now_s, value, **fields) if isinstance(value, Status)
                       else Reading(self.now_s, Status.OK, value, confidence=0.9,
                                    **{'beats_per_minute': 90.0, **fields}))
            self.casualty.add_vitals(Vitals('a', self.now_s, reading, '', patch_id, source),
                                     self.now_s)
        return self.assessment

    def beat(self, *rates, events=(), **fields):
        """Calm breathing, with each of these heart rates."""
        for rate in rates:
            self.read(18, beats_per_minute=rate, heart_events=tuple(map(HeartEvent, events)),
                      **fields)
        return self.assessment

    def observe(self, at_s=None, override=None, reassessed=False, discharge=False, **findings):
        self.now_s += 1
        self.casualty.add_observation(Observation(
            'a', at_s or self.now_s, Findings(**findings), None, override, reassessed, discharge),
            self.now_s)
        return self.assessment

    def wait(self, duration_s):
        self.now_s += duration_s
        return self.assessment

    @property
    def state(self):
        return self.casualty.state(self.now_s)

    @property
    def assessment(self):
        return self.state.assessment
