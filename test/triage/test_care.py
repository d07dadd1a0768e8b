"""Bleeding, treatments, claims, rechecks, departures, and the incident itself."""
import pytest
from whole_incident import WholeIncident

from edr_ros.errors import InputError
from edr_ros.monitor.status import Status
from edr_ros.triage.attention import Attention
from edr_ros.triage.observation import Colour, Departure, IncidentChange, Observation, Position
from edr_ros.triage.urgency import by_urgency, next_to_leave
from edr_ros.views.evacuation import by_destination, counts

DEAD = {'breathing': False, 'airway_opened': True}
EXPECTANT = {'override_colour': Colour.BLACK, 'expectant': True}
M4 = Departure('M4', 'St Mary')


@pytest.mark.parametrize('protocol', ['start', 'mitt'])
@pytest.mark.parametrize('before', [{'walking': True}, {'walking': True, 'child': True}, DEAD,
                                    {'override_colour': Colour.GREEN}, {'note': 'found'}])
def test_bleeding_is_red_in_anyone_and_walking_does_not_end_it(protocol, before):
    post = WholeIncident(protocol=protocol)
    post.observe('a', **before)
    post.observe('a', bleeding=True)
    assert post['a'].sounding[0].cause == 'bleeding'
    post.observe('a', walking=True, treatment='tourniquet')
    assert post['a'].assessment.reason.startswith('life-threatening bleeding')
    post.observe('a', bleeding=False)
    assert post['a'].assessment.colour is not Colour.RED
    assert 'was also found' in post['a'].assessment.reason


def test_someone_who_bled_can_still_be_found_dead():
    post = WholeIncident()
    post.observe('a', bleeding=True)
    post.observe('a', **DEAD)
    assert post.colours() == {'a': 'black'}


def test_a_tourniquets_time_runs_from_the_first_that_is_on_and_outlives_a_restart(tmp_path):
    post = WholeIncident(tmp_path / 'a.db')
    first = post.observe('a', age_s=60, treatment='Tourniquet')
    first_s = post.now_s - 60
    post.observe('a', treatment='tourniquet')
    post.observe('a', treatment='tourniquet released')
    post.restart()
    assert post['a'].care.tourniquet_s == first_s
    post.observe('a', withdraws=first)
    assert post['a'].care.tourniquet_s is None
    post.close()


@pytest.mark.parametrize(('fields', 'cause'), [
    ({'treatment': 'torniquet'}, 'would run no clock'), ({'treatment': '<b>'}, 'a word or two'),
    ({'claim': True}, 'needs observer'), ({'expectant': True}, 'needs override_colour'),
    ({'departure': M4, 'returned': True}, 'either departure'), ({'patch': ' '}, 'blank'),
    ({'incident': IncidentChange('x')}, 'goes alone')])
def test_bad_input_is_refused_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        Observation('a', **fields)


@pytest.mark.parametrize(('found', 'colour', 'attention'), [
    ({'beats_per_minute': 132}, 'yellow', False), ({'beats_per_minute': 170}, 'red', False),
    ({'beats_per_minute': 170, 'walking': True}, 'green', True),
    ({'beats_per_minute': 30, 'walking': True}, 'red', False),
    ({'spo2_percent': 84}, 'yellow', True), ({'spo2_percent': 96}, 'yellow', False)])
def test_a_counted_pulse_is_judged_as_the_patchs_and_a_low_spo2_is_flagged(
        found, colour, attention):
    post = WholeIncident()
    post.observe('a', **{'walking': False, **found})
    assert (post.colours()['a'], post['a'].assessment.needs_attention) == (colour, attention)


def test_the_expectant_are_listed_apart_and_their_signs_of_life_raise_no_flag():
    post = WholeIncident()
    post.observe('dead', **DEAD)
    post.observe('expectant', **EXPECTANT)
    post.read('expectant', 12, 12)
    post.observe('expectant', pulse=True)
    assert (post['expectant'].assessment.needs_attention, post['expectant'].alarms) == (False, ())
    assert list(counts(post.listed.values()).items()) == [('expectant', 1), ('black', 1)]
    assert by_urgency(post.listed.values())[0].casualty_id == 'expectant'


def test_a_claim_is_renewed_by_its_responder_and_lapses():
    post = WholeIncident()
    post.observe('a', claim=True, observer='Medic 1')
    post.wait(200)
    post.observe('a', pulse=True, observer='Medic 1')
    post.wait(200)
    post.observe('a', claim=False, observer='Medic 2')
    assert post['a'].care.claim.by == 'Medic 1'
    post.wait(100)
    assert post['a'].care.claim is None
    post.observe('a', note='a lapsed claim stays so', observer='Medic 1')
    assert post['a'].care.claim is None


@pytest.mark.parametrize(('found', 'due_s'), [({'pulse': False}, 300), ({'walking': False}, 900),
                                              ({'walking': True}, 1800)])
def test_someone_without_a_working_patch_is_due_for_a_recheck(found, due_s):
    post = WholeIncident()
    post.observe('watched', **found)
    post.observe('a', **found)
    post.read('watched', *[16] * (due_s // 5 - 1))
    assert not post['a'].assessment.needs_attention
    post.read('watched', 16, 16)
    assert post['a'].assessment.attention is Attention.CHECK
    assert (post['watched'].assessment.needs_attention, post['watched'].care.recheck_s) == (
        False, None)
    post.observe('a', **found)
    assert post['a'].care.recheck_s == post.now_s + due_s


def test_who_should_leave_next_and_who_went_where():
    post = WholeIncident()
    for name, found in {'green': {'walking': True}, 'dead': DEAD, 'expectant': EXPECTANT,
                        'yellow': {'walking': False}, 'red': {'pulse': False},
                        'tourniquet': {'pulse': False, 'treatment': 'tourniquet'},
                        'bleeding': {'bleeding': True}}.items():
        post.observe(name, **found)
    assert [each.casualty_id for each in next_to_leave(post.listed.values())] == [
        'bleeding', 'tourniquet', 'red', 'yellow', 'green', 'expectant']
    for name, where in (('red', 'St Mary'), ('bleeding', 'st mary '), ('green', 'St Mary'),
                        ('green', 'Rest centre')):
        post.observe(name, departure=Departure('M4', where))
    assert by_destination(post.listed.values()) == {'St Mary': {'red': 2},
                                                    'Rest centre': {'green': 1}}
    assert len(next_to_leave(post.listed.values())) == 3


@pytest.mark.parametrize('by_patch', [True, False])
def test_someone_who_has_left_and_gets_worse_alarms_and_is_not_at_their_old_place(by_patch):
    post = WholeIncident()
    post.observe('a', walking=False, position=Position(1, 2))
    post.observe('a', departure=M4)
    post.observe('a', pulse=True)  # in the ambulance
    assert post['a'].discharged
    if by_patch:
        post.read('a', Status.FIBRILLATION)
    else:
        post.observe('a', pulse=False)
    state = post['a']
    assert (state.discharged, state.position, next_to_leave([state])) == (False, None, [])
    assert 'left at ' in state.sounding[0].words
    assert ' in M4 for St Mary' in state.assessment.reason
    post.observe('a', discharge=True)
    assert (post['a'].discharged, post['a'].care.departure.vehicle) == (True, 'M4')
    post.observe('a', returned=True)
    assert (post['a'].discharged, post['a'].care.departure) == (False, None)


def test_an_incident_keeps_its_id_name_and_marks_through_a_restart(tmp_path):
    post = WholeIncident(tmp_path / 'a.db')
    post.observe('a', note='found')
    before = post.incident.about
    post.observe('', incident=IncidentChange('Mill Lane', exercise=True, closed=True))
    post.restart()
    about = post.incident.about
    assert (about.incident_id, about.title) == (before.incident_id, 'EXERCISE: Mill Lane (closed)')
    assert post['a'].exercise
    post.read('a', Status.FIBRILLATION)
    assert post['a'].sounding  # to close an incident hides no danger
    post.observe('', incident=IncidentChange(closed=False))
    assert post.incident.about.closed_s is None
    post.close()


def test_a_responders_own_late_finding_does_not_call_back_whom_they_sent_off():
    scene = WholeIncident()
    scene.wait(100)
    for name, finder in (('own', 'Medic 1'), ('news', 'Medic 2')):
        scene.observe(name, age_s=60, pulse=False, observer=finder)
        scene.observe(name, age_s=30, discharge=True, observer='Medic 1')
    assert (scene['own'].discharged, scene['news'].discharged) == (True, False)


def test_one_finding_is_one_alarm_and_getting_better_is_none():
    scene = WholeIncident()
    scene.observe('T1', pulse=False)
    [alarm] = scene['T1'].alarms
    scene.observe('T1', silences=(alarm.alarm_id,))
    scene.observe('T1', pulse=True, capillary_refill_s=4.0)
    assert [each.cause for each in scene['T1'].alarms] == ['perfusion']
    assert not scene['T1'].sounding
