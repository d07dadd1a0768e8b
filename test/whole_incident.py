"""A live incident with any number of casualties and sensors, under a clock that the test moves."""
from command_post import START_S

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.observation import Colour, Departure, Findings, Observation, Position
from edr_ros.triage.settings import TriageSettings


class WholeIncident:
    def __init__(self, path=None, exercise=False, **settings):
        self.now_s, self.count = START_S, 0
        self.journal, self.exercise = path and Journal(path), exercise
        self.restart(**settings)

    def restart(self, **settings):
        if hasattr(self, 'incident'):
            self.incident.store()
        settings = TriageSettings(**settings)
        self.incident = Incident(settings, 100, self.journal, launched=About(
            name='Bridge Street', exercise=self.exercise, protocol=settings.protocol))

    def close(self):
        self.incident.store()
        self.journal.close()

    def wait(self, duration_s):
        self.now_s += duration_s
        self.incident.due(self.now_s, self.now_s, 2.0, 100)

    def read(self, sensor_id, *values, beats=80.0):
        """Each value is a breathing rate, or the status of a withheld one."""
        for value in values:
            self.wait(5)
            time_s = self.now_s - START_S
            reading = (Reading(time_s, value) if isinstance(value, Status)
                       else Reading(time_s, Status.OK, value, beats, 0.9))
            self.incident.add_vitals(Vitals(sensor_id, self.now_s, reading), self.now_s)

    def observe(self, casualty_id, age_s=0.0, **fields):
        """The fields are those of `Findings` and of `Observation`. Returns its id."""
        self.wait(1)
        self.count += 1
        findings = Findings(**{name: fields.pop(name) for name in vars(Findings())
                               if name in fields})
        fields.setdefault('observation_id', f'observation {self.count}')
        self.incident.add_observation(
            Observation(casualty_id, self.now_s - age_s, findings, **fields), self.now_s)
        return fields['observation_id']

    @property
    def listed(self):
        return {each.casualty_id: each for each in self.incident.states(self.now_s) if each.listed}

    def __getitem__(self, casualty_id):
        return self.listed[casualty_id]

    def colours(self):
        return {name: str(state.assessment.colour) for name, state in self.listed.items()}


def from_patch_to_hospital(path, exercise=False):
    """T1 bleeds, and leaves. Their sensor goes on to T2, who is merged with T9."""
    scene = WholeIncident(path, exercise)
    scene.observe('T1', walking=True, bleeding=True, description='<b>red</b> coat',
                  position=Position(3.0, 4.0), observer='Medic 1')
    scene.observe('T1', treatment='tourniquet', patch='S1', observer='Medic 1')
    scene.read('S1', *[22.0] * 30, beats=118.0)
    scene.observe('T1', departure=Departure('M4', '=St Mary'), spo2_percent=91.0)
    scene.observe('T9', walking=False, position=Position(9.0, 4.0))
    scene.observe('T2', patch='S1', claim=True, observer='Medic 2')
    scene.read('S1', *[14.0] * 30, beats=66.0)
    scene.observe('T9', same_as='T2')
    scene.observe('T3', override_colour=Colour.BLACK, expectant=True, override_reason='burns')
    return scene
