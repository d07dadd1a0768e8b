"""A journal for the tests of reports, written by the real `Incident`."""
import contextlib

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.patch import Vitals
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.observation import Findings, Observation, Position
from edr_ros.triage.settings import TriageSettings

START_S = 1_767_268_800.0  # 2026-01-01 12:00 UTC


class Scene:
    """Takes readings and observations at so many seconds after the start."""

    def __init__(self, journal):
        self.incident = Incident(TriageSettings(), 100, journal)

    def read(self, at_s, casualty_id, *reading):
        vitals = Vitals(casualty_id, START_S + at_s, Reading(at_s, *reading))
        self.incident.add_vitals(vitals, START_S + at_s)
        self.wait(at_s)

    def observe(self, at_s, casualty_id, seen_s=None, **fields):
        time_s = 0.0 if seen_s is None else START_S + seen_s
        self.incident.add_observation(Observation(casualty_id, time_s, **fields), START_S + at_s)
        self.wait(at_s)

    def wait(self, until_s):
        self.incident.due(START_S + until_s, until_s, 2.0, 100)


@contextlib.contextmanager
def recording(path):
    with contextlib.closing(Journal(path)) as journal:
        yield Scene(journal)


def write_incident(path):
    """Casualties whose ids say what happens to them."""
    with recording(path) as scene:
        for at_s in range(5, 105, 5):
            scene.read(at_s, 'fast', Status.OK, 18.0 if at_s < 50 else 36.4, 120.0)
            if at_s < 30:
                scene.read(at_s, 'unstuck', Status.OK, 16.0, 80.0)
                scene.read(at_s, 'unheard', Status.OK, 14.0, 70.0)
            else:
                scene.read(at_s, 'unstuck', Status.LEAD_OFF)
            if at_s == 10:
                scene.observe(13, 'fast', position=Position(3.0, -4.0), observer='medic 2',
                              findings=Findings(walking=False, breaths_per_minute=20),
                              note='tourniquet, left leg')
        scene.observe(100, 'walker', findings=Findings(walking=True))
        scene.observe(100, 'evacuated', seen_s=20, findings=Findings(pulse=False), discharge=True)
        scene.read(100, 'new', Status.WARMING_UP)
    return path
