"""Treatments, sensors that change hands, departures and exercises, in every export."""
import csv
import io
import json
import re
from xml.etree import ElementTree

import pytest
from casualty_states import ANCHOR
from fhir.resources.R4B.bundle import Bundle
from whole_incident import from_patch_to_hospital

from edr_ros.cli.main import main
from edr_ros.triage.incident.silent_sources import silent_sources
from edr_ros.views.tak.cot import CotWriter
from edr_ros.views.tak.picture import Picture, PictureSettings


@pytest.fixture(scope='module')
def journal(tmp_path_factory):
    path = tmp_path_factory.mktemp('whole') / 'incident.db'
    from_patch_to_hospital(path, exercise=True).close()
    return path


@pytest.fixture
def report(journal, capsys):
    def run(*flags):
        assert main(['report', str(journal), *flags]) == 0
        return capsys.readouterr().out
    return run


@pytest.mark.parametrize(('flags', 'mark'), [
    ('--format text', 'EXERCISE'), ('--part timeline', 'EXERCISE'), ('--format html', 'EXERCISE'),
    ('--format html --casualty-id T1', 'EXERCISE'), ('--format fhir', 'HTEST'),
    ('--format fhir-transaction', 'HTEST')])
def test_an_exercise_is_marked(report, flags, mark):
    assert mark in report(*flags.split())


def test_the_hand_over_gives_each_casualty_their_own_vitals(report):
    rows = {row['casualty_id']: row
            for row in csv.DictReader(io.StringIO(report('--format', 'csv')))}
    assert sorted(rows) == ['T1', 'T2', 'T3']
    assert [float(rows[name]['last_beats_per_minute']) for name in ('T1', 'T2')] == [118, 66]
    assert (rows['T1']['vehicle'], rows['T1']['destination']) == ('M4', "'=St Mary")
    assert rows['T1']['tourniquet_since']
    assert not rows['T2']['tourniquet_since']
    assert rows['T2']['merged_ids'] == 'T9'
    assert rows['T3']['expectant'] != rows['T2']['expectant']
    assert len({row['exercise'] for row in rows.values()} | {rows['T3']['expectant']}) == 1


def test_a_hospital_gets_its_own_patients_treatment_departure_and_vitals(report):
    bundle = Bundle.model_validate(json.loads(report('--format', 'fhir', '--casualty-id', 'T1')))
    found = {}
    for entry in bundle.entry:
        found.setdefault(entry.resource.get_resource_type(), []).append(entry.resource)
    [procedure], [encounter], [_] = found['Procedure'], found['Encounter'], found['Patient']
    assert procedure.code.text == 'tourniquet'
    assert encounter.hospitalization.destination.display == '=St Mary'
    assert {each.valueQuantity.value for each in found['Observation']
            if each.valueQuantity} == {22, 118, 91}


def test_the_review_is_one_page_that_needs_nothing_else(report):
    page = report('--format', 'html')
    assert not re.search(r'<(script|link|img|b>red)|\b(src|href)=|url\(', page)
    for words in ('Counts over time', 'To first triage', 'Alarms, and the response',
                  '&lt;b&gt;red&lt;/b&gt; coat', 'M4 for =St Mary', 'ourniquet', '<svg'):
        assert words in page
    card = report('--format', 'html', '--casualty-id', 'T9')
    assert 'T2' in card
    assert 'T1' not in card
    assert 'Counts over time' not in card


def test_tak_draws_nobody_where_they_no_longer_are():
    scene = from_patch_to_hospital(None, exercise=True)
    picture = Picture(CotWriter(), PictureSettings())
    picture.set_anchor(ANCHOR)
    scene.observe('T2', treatment='tourniquet', age_s=125)
    scene.observe('T1', pulse=False)
    for state in scene.incident.states(scene.now_s):
        picture.update(state, scene.now_s, 0.0)
    events = list(map(ElementTree.fromstring, picture.take(100, scene.now_s, 0.0)))
    [marker] = [each for each in events if each.get('type') == 'b-m-p-s-m']
    assert re.search('EXERCISE.*T2.*TQ 2 min', marker.find('detail/contact').get('callsign'))
    assert 'Medic 2' in marker.findtext('detail/remarks')
    assert any('T1 has LEFT, and is worse' in (each.findtext('detail/remarks') or '')
               for each in events)


def test_a_silent_robot_is_a_problem_while_someone_at_the_scene_depends_on_it(tmp_path):
    def problems():
        return silent_sources(scene.incident.casualties, scene.now_s)

    scene = from_patch_to_hospital(tmp_path / 'incident.db')
    scene.read('S2', *[16.0] * 6)
    assert scene['T2'].stale
    assert not problems()
    scene.wait(20)
    scene.restart()
    assert problems() == ['nobody is watching S2, T2: their robot or monitor has gone silent']
    scene.observe('S2', discharge=True)
    scene.observe('T2', patch_off='S1')
    assert not problems()
    scene.close()
