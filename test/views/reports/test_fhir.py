"""`edr report --format fhir`, read by the library fhir.resources.

Its nearest release is R4B, in which Bundle, Patient and Observation are as in R4.
"""
import json

import pytest
from fhir.resources.R4B.bundle import Bundle
from journals import START_S, recording, write_incident

from edr_ros.cli.main import main
from edr_ros.monitor.status import Status
from edr_ros.triage.observation import ESTIMATE_NOTE, Findings

BREATHING, HEART, TRIAGE = '9279-1', '8867-4', '273887006'


@pytest.fixture(scope='module')
def journal(tmp_path_factory):
    return write_incident(tmp_path_factory.mktemp('fhir') / 'incident.db')


@pytest.fixture
def export(capsys):
    def run(path, *arguments):
        assert main(['report', str(path), '--format', 'fhir', *arguments]) == 0
        return Bundle.model_validate(json.loads(capsys.readouterr().out))
    return run


def coded(bundle, code):
    concepts = ((entry.resource, getattr(entry.resource, 'code', None)) for entry in bundle.entry)
    return [resource for resource, concept in concepts
            if concept and concept.coding and concept.coding[0].code == code]


def test_every_reference_resolves_and_no_id_repeats(journal, export):
    entries = export(journal).entry
    kinds = {entry.fullUrl: entry.resource.get_resource_type() for entry in entries}
    assert len(kinds) == len(entries)
    assert list(kinds.values()).count('Patient') == 6
    for entry in entries:
        if kinds[entry.fullUrl] == 'Observation':
            assert kinds[entry.resource.subject.reference] == 'Patient'


@pytest.mark.parametrize(('code', 'profile'), [(BREATHING, 'resprate'), (HEART, 'heartrate')])
def test_rates_meet_the_vital_signs_profile(journal, export, code, profile):
    observations = coded(export(journal), code)
    assert observations
    for each in observations:
        assert each.meta.profile == [f'http://hl7.org/fhir/StructureDefinition/{profile}']
        assert each.code.coding[0].system == 'http://loinc.org'
        assert each.category[0].coding[0].code == 'vital-signs'
        assert each.effectiveDateTime.utcoffset() is not None
        assert (each.valueQuantity is None) != (each.dataAbsentReason is None)
        if quantity := each.valueQuantity:
            assert (quantity.system, quantity.code) == ('http://unitsofmeasure.org', '/min')


def test_rates_have_their_own_times_and_methods(journal, export):
    rates = [(each.effectiveDateTime.timestamp() - START_S, float(each.valueQuantity.value),
              each.method.text.split()[0])
             for each in coded(export(journal, '--casualty-id', 'fast'), BREATHING)]
    assert sorted(rates) == [(5, 18, 'Derived'), (10, 18, 'Derived'), (13, 20, 'Counted'),
                             (50, 36.4, 'Derived'), (55, 36.4, 'Derived')]


def test_a_withheld_rate_says_why(journal, export):
    absent = coded(export(journal, '--casualty-id', 'unstuck'), BREATHING)[-1].dataAbsentReason
    assert (absent.coding[0].code, absent.text) == ('error', 'patch is off the skin')


@pytest.mark.parametrize('status', [each for each in Status if each is not Status.OK])
def test_every_status_has_an_absent_reason(tmp_path, export, status):
    with recording(tmp_path / 'j') as scene:
        scene.read(5, 'A', status)
    [breathing] = coded(export(tmp_path / 'j'), BREATHING)
    assert breathing.dataAbsentReason.coding[0].code in ('error', 'unknown', 'temp-unknown')


def test_triage_is_preliminary_while_provisional_and_absent_while_unknown(journal, export):
    first, *_, last = coded(export(journal, '--casualty-id', 'fast'), TRIAGE)
    assert (first.status, first.valueCodeableConcept.coding[0].code) == ('preliminary', 'yellow')
    assert (last.status, last.valueCodeableConcept.coding[0].code) == ('final', 'red')
    assert last.note[0].text == 'breathing rate is above 30'
    [unknown] = coded(export(journal, '--casualty-id', 'new'), TRIAGE)
    assert unknown.valueCodeableConcept is None
    assert unknown.dataAbsentReason.coding[0].code == 'temp-unknown'


def test_ids_last_as_a_journal_grows_and_differ_between_incidents(tmp_path, export):
    def ids(name):
        return {entry.fullUrl for entry in export(tmp_path / name).entry}

    with recording(tmp_path / 'one') as one, recording(tmp_path / 'other') as other:
        one.read(5, 'A', Status.OK, 18.0, 80.0)
        other.read(6, 'A', Status.OK, 18.0, 80.0)
        earlier = ids('one')
        one.read(10, 'A', Status.LEAD_OFF)
    assert earlier < ids('one')
    assert not earlier & ids('other')


@pytest.mark.parametrize('text', [' ', '\x00\x1b"</div>', '傷者'])
def test_any_text_is_a_valid_string(tmp_path, export, text):
    with recording(tmp_path / 'j') as scene:
        scene.observe(1, text, observer=text, note=text)
    value = export(tmp_path / 'j').entry[0].resource.identifier[0].value
    assert value.strip()
    assert value.isprintable()


def test_an_empty_journal_is_an_empty_bundle(tmp_path, export):
    with recording(tmp_path / 'j'):
        assert export(tmp_path / 'j').entry is None


def test_a_transaction_creates_each_resource_unless_the_server_has_it(journal, export):
    kept, posted = export(journal), export(journal, '--format', 'fhir-transaction')
    assert (kept.type, posted.type) == ('collection', 'transaction')
    assert [entry.fullUrl for entry in posted.entry] == [entry.fullUrl for entry in kept.entry]
    for entry in posted.entry:
        request, resource = entry.request, entry.resource
        assert (request.method, request.url, resource.id) == (
            'POST', resource.get_resource_type(), None)
        assert request.ifNoneExist in {f'identifier={each.system}|{each.value}'
                                       for each in resource.identifier}
    assert len({entry.request.ifNoneExist for entry in posted.entry}) == len(posted.entry)


def test_an_estimate_is_no_count_and_a_withdrawal_reaches_a_server(tmp_path, capsys):
    with recording(tmp_path / 'j') as scene:
        scene.observe(1, 'A', findings=Findings(breaths_per_minute=20, rate_estimated=True))
        scene.observe(2, 'A', findings=Findings(breaths_per_minute=27), note=ESTIMATE_NOTE)
        scene.observe(3, 'A', findings=Findings(breaths_per_minute=91), observation_id='slip')
        scene.observe(4, 'A', findings=Findings(breaths_per_minute=19), withdraws='slip')
    assert main(['report', str(tmp_path / 'j'), '--format', 'fhir-transaction']) == 0
    bundle = Bundle.model_validate(json.loads(capsys.readouterr().out))
    assert [(each.valueQuantity.value, each.method.text.split()[0], each.status)
            for each in coded(bundle, BREATHING)] == [
        (20, 'Estimated', 'final'), (27, 'Estimated', 'final'),
        (91, 'Counted', 'entered-in-error'), (19, 'Counted', 'final')]
    assert {(getattr(each.resource, 'status', '') == 'entered-in-error', each.request.method)
            for each in bundle.entry} == {(True, 'PUT'), (False, 'POST')}
