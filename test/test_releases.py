"""Programs written against a release keep working, and what it stored still opens."""
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import public_interface
import pytest

from edr_ros import pipeline
from edr_ros.cli.main import main
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.recordings import open_source
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.observation import Colour, Findings, Mental, Position
from edr_ros.triage.settings import TriageSettings

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob('releases/*/interface.json'))
FIRST = '0.1.0'  # whose scene has no failing heart, accelerometer or late alarm
FINDINGS = Findings(False, True, False, False, False, True, Mental.RESPONDS, 2.5, 22)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / request.param.name))


def test_this_version_is_stored():
    version = ElementTree.parse(public_interface.ROOT / 'package.xml').findtext('version')
    assert {FIRST, version} <= {path.name for path in RELEASES}


def test_its_messages_are_unchanged(release):
    released = json.loads((release / 'interface.json').read_text())['messages']
    current = public_interface.messages()
    for name, lines in released.items():
        assert set(lines) <= set(current[name])  # a new constant changes nothing on the wire
        assert [each for each in current[name] if '=' not in each] == [
            each for each in lines if '=' not in each]


def test_its_names_are_all_still_there(release):
    current = public_interface.names()
    for kind, names in json.loads((release / 'interface.json').read_text())['names'].items():
        assert set(names) - set(current[kind]) == set(), kind


@pytest.mark.parametrize('name', ['bag', 'scene.yaml'])
def test_its_bag_and_scenario_open_whole(release, name):
    events = list(open_source(release / name).events())
    assert sum(len(each.millivolts) for each in events if isinstance(each, EcgChunk)) == (
        6000 if release.name == FIRST else 12000)
    placed, seen, overridden, left = (each for each in events if not isinstance(each, EcgChunk))
    assert (placed.position, seen.findings, seen.note) == (Position(1, 2, 3), FINDINGS, 'left arm')
    assert (overridden.override_colour, left.discharge) == (Colour.RED, True)
    newest = {row.casualty_id: row for row in pipeline.analyze(events)}
    assert newest['fast'].reading.breaths_per_minute == pytest.approx(38, abs=2)
    assert str(newest['Zoë 007'].reading.status) == 'lead_off'
    if release.name != FIRST:
        assert newest['slow'].reading.heart_events == ('slow',)
        assert str(newest['slow'].reading.motion.activity) == 'still'


def test_its_journal_opens_whole(release, capsys):
    incident = Incident(TriageSettings(), 10)
    incident.restore(read_journal(release / 'journal.db'))
    states = {state.casualty_id: state for state in incident.states(100)}
    assert {state.assessment.colour for state in states.values()} == {Colour.RED}
    assert 'above 30' in states['fast'].assessment.reason
    child = states['Zoë 007']
    assert (child.findings, child.position) == (FINDINGS, Position(1, 2, 3))
    assert child.discharged
    if release.name != FIRST:
        assert 'slow heart, 28 a minute' in states['slow'].assessment.reason
        assert 'heard late: fibrillation' in states['late'].assessment.reason
    assert main(['report', str(release / 'journal.db')]) == 0
    assert 'left arm' in capsys.readouterr().out
