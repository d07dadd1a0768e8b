"""A failing heart, from ECG to the published reason, over real DDS."""
import csv
import subprocess

import pytest

from edr_ros.msg import BreathingRate, BreathingRateDetail, Triage, TriageDetail


def start_nodes(ros, *ros_args, readings='breathing_rate'):
    ros.start('monitor_node', *ros_args, reliable=True)
    ros.start('triage_node', *ros_args)
    ros.wait_for(lambda: ros.node.count_publishers('triage/detail')
                 and ros.node.count_publishers(f'{readings}/detail'))


@pytest.mark.parametrize(('record', 'words', 'event'), [
    ('b562s', 'slow heart', 'slow'), ('t175l', 'fast heart', 'fast'),
    ('v542s', 'ventricular tachycardia', 'ventricular_run'),
    ('a161l', 'heartbeats stopped', 'pause')])
def test_a_real_record_is_named_in_the_reason(ros, shared, record, words, event):
    pytest.importorskip('wfdb')
    states, details = ros.listen(Triage, 'triage'), ros.listen(BreathingRateDetail,
                                                               'breathing_rate/detail')
    start_nodes(ros)
    player = ros.start('player_node', file=str(shared / 'data/icu' / record), speed=60)
    state = ros.wait_for(lambda: next((each for each in states if words in each.reason
                                       and each.colour == Triage.RED), None))
    assert state.provisional
    assert 'check the pulse' in state.reason
    ros.wait_for(lambda: any(event in each.heart_events for each in details))
    player.stop()


def test_details_follow_a_remapping_and_order_the_reds(ros, tmp_path):
    path = tmp_path / 'scene.yaml'
    path.write_text("""
duration_s: 75
casualties:
  - {id: a, breaths_per_minute: 38, beats_per_minute: 120}
  - {id: b, beats_per_minute: 130, events: [{at_s: 30, ventricular: yes}]}
  - {id: c, events: [{at_s: 45, fibrillation: yes}, {at_s: 65, lead_off: yes}]}
  - {id: d, events: [{at_s: 65, motion_mv: 3}]}
""")
    details = ros.listen(TriageDetail, 'triage/detail')
    start_nodes(ros, '-r', 'breathing_rate:=rates', readings='rates')
    assert ros.wait_for_exit(ros.start('simulator_node', scenario=str(path), speed=15)) == 0

    def newest():
        return {each.triage.casualty_id: each for each in details}

    ros.wait_for(lambda: len(newest()) == 4 and newest()['d'].last_breaths_per_minute > 0
                 and newest()['c'].triage.status == BreathingRate.STATUS_LEAD_OFF)
    found = newest()
    assert found['c'].threat == TriageDetail.THREAT_HEART
    assert found['b'].heart_events == ['ventricular_run']
    assert found['d'].last_breaths_per_minute == pytest.approx(16, abs=2)
    board = ros.run('edr', 'board')
    ros.wait_for(lambda: all(f' {name} ' in board.output() for name in 'abcd'))
    board.stop()
    table = board.output().rpartition('REASON')[2]
    assert sorted('abcd', key=lambda name: table.index(f'   {name}  ')) == ['c', 'a', 'b', 'd']
    offline = subprocess.run(['edr', 'analyze', path, '--format', 'csv'], check=True, text=True,
                             capture_output=True).stdout.splitlines()
    assert ',reason,heart_events,' in offline[0]
    assert [row['heart_events'] for row in csv.DictReader(offline)
            if row['casualty_id'] == 'b'][-1] == 'ventricular_run'


def test_a_monitor_of_the_first_release_still_gives_red_for_a_slow_heart(ros):
    states = ros.listen(Triage, 'triage')
    ros.start('triage_node')
    publisher = ros.publisher(BreathingRate, 'breathing_rate')
    for step in range(1, 5):
        message = BreathingRate(casualty_id='old', breaths_per_minute=14.0, beats_per_minute=30.0,
                                ecg_time_s=5.0 * step)
        publisher.publish(message)
    ros.wait_for(lambda: states and states[-1].colour == Triage.RED)
    assert states[-1].reason == 'slow heart, 30 a minute: check the pulse'
