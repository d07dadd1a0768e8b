"""Straps and ids that were mixed up: no danger vanishes, and none lands on the wrong person."""
import pytest
from whole_incident import WholeIncident

from edr_ros.monitor.status import Status
from edr_ros.triage.attention import Attention
from edr_ros.triage.incident.catalogue import living_count
from edr_ros.triage.incident.histories import report_of
from edr_ros.triage.observation import Colour, Departure, IncidentChange

AWAY = Departure('M4', 'St Mary')


@pytest.mark.parametrize('status', [Status.NO_HEARTBEAT, Status.COMPRESSIONS])
def test_someone_urgent_stays_listed_when_their_strap_is_given_away(status):
    scene = WholeIncident()
    scene.read('S1', *[status] * 5)
    scene.observe('T1', patch='S1')
    scene.observe('T2', patch='S1')
    assert scene['S1'].sounding
    assert 'went to T1' in scene['S1'].assessment.reason


def test_compressions_on_a_spare_strap_are_listed():
    scene = WholeIncident()
    scene.observe('T1', patch='S1')
    scene.observe('T1', patch_off='S1')
    scene.read('S1', *[Status.LEAD_OFF] * 8, Status.COMPRESSIONS)
    assert scene['S1 (spare)'].sounding


def test_a_strap_on_its_way_to_the_next_has_not_seen_their_heart_stop():
    scene = WholeIncident()
    scene.observe('T1', patch='S1')
    scene.read('S1', 16.0, 16.0)
    scene.observe('T2', patch='S1', walking=True)
    scene.read('S1', Status.NO_BEATS, Status.NO_BEATS)
    assert (scene['T2'].assessment.colour, scene['T2'].assessment.attention) == (
        Colour.GREEN, Attention.URGENT)


def test_a_finding_by_a_sensors_tag_is_for_whoever_wore_it_then_and_counts_once():
    scene = WholeIncident()
    scene.read('S1', 16.0, 16.0)
    scene.observe('T1', patch='S1', walking=True)
    scene.wait(30)
    scene.observe('T2', patch='S1', walking=True)
    for age_s in (10, 0):
        scene.observe('S1', age_s=age_s, bleeding=True, observation_id='twice')
    assert scene.colours() == {'T1': 'red', 'T2': 'green'}
    scene.observe('S1', withdraws='twice')
    scene.observe('S1', age_s=40, pulse=False)
    assert scene.colours() == {'S1': 'red', 'T1': 'green', 'T2': 'green'}


@pytest.mark.parametrize('other', [{'breathing': False, 'airway_opened': True},
                                   {'override_colour': Colour.BLACK, 'expectant': True},
                                   {'walking': True, 'departure': AWAY}], ids=str)
def test_a_merge_that_hides_a_red_is_urgent_until_someone_looks(other):
    scene = WholeIncident()
    scene.observe('T1', bleeding=True)
    scene.wait(10)
    scene.observe('T2', **other)
    scene.wait(10)
    scene.observe('T1', same_as='T2')
    assert 'finding_in_doubt' in [each.cause for each in scene['T2'].sounding]
    scene.observe('T2', **other)
    assert 'merged ids' not in scene['T2'].assessment.reason


def test_a_merge_within_one_person_parts_nobody():
    scene = WholeIncident()
    scene.observe('T3', walking=True)
    for name, target in (('T1', 'T2'), ('T2', 'T3'), ('T2', 'T1')):
        scene.observe(name, same_as=target)
    assert list(scene.listed) == ['T3']


def test_bleeding_again_in_the_ambulance_sounds():
    scene = WholeIncident()
    scene.observe('T1', bleeding=True, treatment='tourniquet')
    scene.observe('T1', silences=(scene['T1'].alarms[0].alarm_id,), departure=AWAY)
    scene.wait(300)
    scene.observe('T1', bleeding=True)
    assert 'in M4' in scene['T1'].sounding[0].words


def test_the_expectant_who_walk_are_urgent_and_those_who_die_are_dead():
    scene = WholeIncident()
    for name in ('walks', 'dies'):
        scene.observe(name, override_colour=Colour.BLACK, expectant=True)
    scene.observe('walks', walking=True)
    scene.observe('dies', breathing=False, airway_opened=True)
    assert scene['walks'].sounding
    assert not scene['dies'].assessment.expectant


def test_twin_ids_are_one_person_also_after_a_withdrawal():
    scene = WholeIncident()
    scene.observe('T1', withdraws=scene.observe('T1', walking=True))
    scene.observe('t1', pulse=False)
    scene.observe('T1', note='seen')
    assert scene.colours() == {'T1': 'red'}


@pytest.mark.parametrize('slip', ['given', 'told late', 'merged'])
def test_a_hand_over_keeps_nothing_of_someone_elses(tmp_path, slip):
    scene = WholeIncident(tmp_path / 'incident.db')
    scene.observe('walker', walking=True)
    scene.observe('sick', walking=False, patch='' if slip == 'told late' else 'S1')
    wrong = (scene.observe('sick', same_as='walker') if slip == 'merged'
             else scene.observe('walker', patch='S1'))
    scene.wait(20)
    scene.read('S1', 38.0, 38.0, 38.0, Status.FIBRILLATION, beats=130.0)
    scene.wait(1)
    if slip == 'told late':
        scene.observe('sick', age_s=35, patch='S1')
    else:
        scene.observe('sick' if slip == 'merged' else 'walker', withdraws=wrong)
    scene.close()
    sick, walker = report_of(tmp_path / 'incident.db').histories
    assert walker.alarms
    assert walker.own_alarms == walker.readings == []
    assert Colour.RED not in [each.assessment.colour for each in walker.changes
                              if each not in walker.mistaken_changes]
    assert sick.last_rate('beats_per_minute').per_minute == 130
    assert sick.own_alarms


def test_someone_who_is_found_after_the_close_is_warned_of(tmp_path):
    scene = WholeIncident(tmp_path / 'incident.db')
    scene.observe('T1', walking=True)
    scene.observe('', incident=IncidentChange(closed=True))
    assert not scene.incident.is_used_though_closed
    scene.observe('T2', bleeding=True)
    assert scene.incident.is_used_though_closed
    scene.close()
    assert living_count(tmp_path / 'incident.db') == 1
