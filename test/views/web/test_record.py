"""Corrections and alarms through the API and `edr observe`, across restarts of the real nodes."""
import re

from edr_ros import msg
from edr_ros.cli.main import main


def history(post, casualty_id):
    return [(each['observer'], each['text'], each['withdrawn'])
            for each in reversed(post.ask(f'casualty?id={casualty_id}')[1]['history'])
            if 'observer' in each]


def test_corrections_and_silences_are_named_truly_and_outlive_a_restart(post, capsys):
    post.observe('A1', override_colour='red', override_reason='burns', observer='medic')
    post.observe('A1', end_override=True, observer='medic')
    post.observe('A1', discharge=True)
    post.observe('A1', returned=True)
    post.observe('A1', observation_id='slip', walking=True, observer='porter')
    post.until('A1', colour='green')
    status, reply = post.ask('observations', {'casualty_id': 'B1', 'withdraws': 'slip'})
    assert (status, "of 'A1'" in reply['error']) == (400, True)
    post.observe(None, withdraws='slip', pulse=False, observer='porter')
    alarm_s = post.until('A1', colour='red')['alarm_s']
    assert post.ask('silence?observer=lead', {'A1': alarm_s - 1}) == (200, {})
    assert post.until('A1')['alarm_s'] == alarm_s
    assert post.ask('silence?observer=lead', {'A1': alarm_s}) == (200, {})
    post.observe('B1', pulse=False)

    post.restart()
    [alarm] = post.until('A1', colour='red', alarm_s=None)['alarms']
    assert (alarm['cause'], alarm['silenced_by']) == ('no_pulse', 'lead')
    assert post.until('B1')['alarm_s']
    expected = [
        ('medic', 'set to red (burns)', False), ('medic', 'ended the override', False),
        ('', 'discharged', False), ('', 'back at the scene', False), ('porter', 'walking', True),
        ('porter', 'corrected "walking" to: no pulse felt', False),
        ('lead', 'silenced the alarm for no pulse', False)]
    post.ros.wait_for(lambda: history(post, 'A1') == expected)
    assert main(['report', str(post.journal), '--casualty-id', 'A1']) == 0
    report = capsys.readouterr().out
    assert re.findall(r'observed(?: by (\w+))?(, WITHDRAWN)?: (.*)', report) == [
        (who, ', WITHDRAWN' * withdrawn, words) for who, words, withdrawn in expected]
    assert re.search(r'Alarm +no radial pulse, from .*; silenced by lead at .*; not ended', report)
    assert re.search(r'Alarm +set to red by a responder \(burns\).*; not silenced; ended at',
                     report)


def test_edr_observe_lists_withdraws_and_silences(post):
    def observe(*flags, code=0):
        child = post.ros.run('edr', 'observe', 'A1', *flags)
        assert post.ros.wait_for_exit(child) == code, child.output()
        return child.output()

    post.breathe('A1', 38)
    assert 'is red' in observe('--silence', '--observer', 'lead')
    assert post.until('A1', alarm_s=None)['alarms'][0]['silenced_by'] == 'lead'
    undo = observe('--child', 'yes').splitlines()[-1].split()[-2:]
    post.until('A1', colour='yellow')
    assert 'Withdrawing: child\nA1 is red' in observe(*undo)
    assert re.search(r'WITHDRAWN  responder: child\n.*withdrew "child"', observe('--history'))
    assert 'names none of their observations' in observe('--withdraw', 'last', code=2)
    assert post.until('A1', colour='red')['alarm_s'] is None


def test_an_event_that_is_not_understood_is_never_acknowledged(post):
    events = post.ros.publisher(msg.Event, 'observations/events')
    for name, field in (('later', 'a_later_name'), ('known', 'returned')):
        events.publish(msg.Event(
            observation=msg.Observation(casualty_id='A1', observation_id=name, walking=1),
            fields=[msg.Field(name=field, number=1.0)]))
    post.until('A1', colour='green')
    assert [each.observation_id for each in post.observations()] == ['known']
    post.ros.wait_for(lambda: "unknown field 'a_later_name'" in post.triage.output())
