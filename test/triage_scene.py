"""One casualty's triage, fed by hand."""
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.observation import Findings, Observation
from edr_ros.triage.settings import TriageSettings

EMERGENCIES = [Status.APNOEA, Status.NO_BEATS, Status.FIBRILLATION]


class Scene:
    def __init__(self, casualty_id='a', **settings):
        self.casualty_id, self.incident = casualty_id, Incident(TriageSettings(**settings), 1)
        self.ids = []  # of the observations so far
        self.now_s = 1000.0

    def read(self, *values, source='', patch_id='', step_s=5, **fields):
        """Each value is a rate, or the status of a withheld one."""
        for value in values:
            self.now_s += step_s
            reading = (Reading(self.now_s, value, **fields) if isinstance(value, Status)
                       else Reading(self.now_s, Status.OK, value, confidence=0.9,
                                    **{'beats_per_minute': 90.0, **fields}))
            self.incident.add_vitals(
                Vitals(self.casualty_id, self.now_s, reading, '', patch_id, source), self.now_s)
        return self.assessment

    def beat(self, *rates, events=(), **fields):
        """Calm breathing, with each of these heart rates."""
        for rate in rates:
            self.read(18, beats_per_minute=rate, heart_events=tuple(map(HeartEvent, events)),
                      **fields)
        return self.assessment

    def observe(self, at_s=None, override=None, **fields):
        """The fields are those of `Findings` and of `Observation`."""
        self.now_s += 1
        self.ids.append(f'observation {len(self.ids)}')
        findings = Findings(**{name: fields.pop(name) for name in vars(Findings())
                               if name in fields})
        self.incident.add_observation(Observation(
            self.casualty_id, at_s or self.now_s, findings, override_colour=override,
            observation_id=self.ids[-1], **fields), self.now_s)
        return self.assessment

    def withdraw(self, index=-1):
        return self.observe(withdraws=self.ids[index])

    def silence(self, observer=''):
        self.observe(silences=tuple(each.alarm_id for each in self.state.sounding),
                     observer=observer)

    @property
    def sounding(self):
        return [each.cause for each in self.state.sounding]

    def wait(self, duration_s):
        self.now_s += duration_s
        return self.assessment

    @property
    def state(self):
        return self.incident.states(self.now_s)[0]

    @property
    def assessment(self):
        return self.state.assessment
