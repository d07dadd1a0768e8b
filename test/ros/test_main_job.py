"""ECG in, breathing rate and colour out: the installed executables over real DDS."""
import json
import math
import os
import signal
import subprocess

import numpy as np
import pytest

from edr_ros import Status
from edr_ros.msg import BreathingRate, Triage
from edr_ros.recordings import open_recording

SCENE = """
duration_s: 80
casualties:
  - id: worsens
    position: [1, 2]
    beats_per_minute: 110
    events: [{at_s: 25, breaths_per_minute: 38}]
  - {id: "<b>傷者</b> 1/2 \\e[31m", start_s: 10, events: [{at_s: 50, lead_off: yes}]}
  - {id: walks, events: [{at_s: 20, observe: {walking: yes}}]}
"""


def analyze(path, *flags):
    output = subprocess.run(['edr', 'analyze', path, '--format', 'jsonl', *flags], check=True,
                            capture_output=True, text=True).stdout
    return [json.loads(line) for line in output.splitlines()]


def assert_same(readings, rows):
    assert [(each.ecg_time_s, str(Status(each.status))) for each in readings] == [
        (row['time_s'], row['status']) for row in rows]
    for name in ('breaths_per_minute', 'beats_per_minute'):
        assert [getattr(each, name) for each in readings] == pytest.approx(
            [math.nan if row[name] is None else row[name] for row in rows], abs=1e-3, nan_ok=True)


def start_nodes(ros, namespace='', ros_args=()):
    readings = ros.listen(BreathingRate, f'{namespace}/breathing_rate')
    states = ros.listen(Triage, f'{namespace}/triage')
    ros.start('monitor_node', *ros_args, reliable=True)
    ros.start('triage_node', *ros_args)
    ros.wait_for(lambda: ros.node.count_publishers(f'{namespace}/triage')
                 and ros.node.count_publishers(f'{namespace}/breathing_rate'))
    return readings, states


@pytest.mark.parametrize(('name', 'colour'), [('capnobase', Triage.RED), ('bidmc', Triage.YELLOW)])
def test_a_real_recording(ros, shared, tmp_path, name, colour):
    pytest.importorskip('wfdb')
    pytest.importorskip('h5py')
    path = shared / 'data/bidmc/bidmc01'
    if name == 'capnobase':  # a small child breathing above 30, here on the adult protocol
        recording = open_recording(next(shared.glob('data/capnobase/data/0018*')))
        millivolts = np.concatenate([block.millivolts for block in recording.blocks()])
        path = tmp_path / '0018.csv'
        np.savetxt(path, np.column_stack([np.arange(len(millivolts)) / 300, millivolts]), '%.6f',
                   ',', header='time_s,ecg_mv', comments='')
    readings, states = start_nodes(ros)
    player = ros.start('player_node', file=str(path), speed=100)
    rows = analyze(path)
    assert ros.wait_for_exit(player) == 0
    ros.wait_for(lambda: len(readings) == len(rows) and states[-1].colour == colour)
    assert_same(readings, rows)
    assert max(state.colour for state in states) == colour
    assert rows[-1]['colour'] == ('red' if colour == Triage.RED else 'yellow')


def test_a_simulated_scene_in_a_namespace_with_a_remapping(ros, tmp_path):
    path = tmp_path / 'scene.yaml'
    path.write_text(SCENE, encoding='utf-8')
    ros_args = ('-r', '__ns:=/robot1', '-r', 'ecg:=/patches')
    readings, states = start_nodes(ros, '/robot1', ros_args)
    simulator = ros.start('simulator_node', *ros_args, scenario=str(path), speed=20)
    rows = analyze(path)
    assert ros.wait_for_exit(simulator) == 0
    ros.wait_for(lambda: len(readings) == len(rows))
    assert_same([each for each in readings if each.casualty_id == 'worsens'],
                [row for row in rows if row['casualty_id'] == 'worsens'])
    colours = dict.fromkeys(state.colour for state in states if state.casualty_id == 'worsens')
    assert list(colours) == [Triage.UNKNOWN, Triage.YELLOW, Triage.RED]

    late = ros.listen(Triage, '/robot1/triage')
    ros.wait_for(lambda: len({state.casualty_id for state in late}) == 3)
    newest = {state.casualty_id: state for state in late}
    assert (newest['worsens'].position.y, newest['worsens'].header.frame_id) == (2, 'map')
    assert newest['walks'].colour == Triage.GREEN
    off = newest['<b>傷者</b> 1/2 \x1b[31m']
    assert (off.colour, off.needs_attention) == (Triage.YELLOW, True)
    assert not any('\x1b[31m' in child.output() for child in ros.children)


def test_observe_confirms_and_prints_the_colour(ros):
    alone = ros.run('edr', 'observe', 'A1', '--pulse', 'no', '--timeout', '1')
    assert ros.wait_for_exit(alone) == 1
    assert 'NOT CONFIRMED' in alone.output()
    early = ros.run('edr', 'observe', 'A1', '--pulse', 'no', '--namespace', 'post')
    ros.start('triage_node', '-r', '__ns:=/post')
    assert ros.wait_for_exit(early) == 0
    assert 'A1 is red: no radial pulse' in early.output()


def test_the_demo_shows_its_story_and_ends_by_itself(ros):
    demo = ros.run('edr', 'demo', '--speed', '8')
    assert ros.wait_for_exit(demo, 120) == 0
    lines = demo.output().splitlines()
    assert 'SIMULATED' in lines[0]
    for words in (('YELLOW', 'A1'), ('RED', 'A1'), ('A3', 'off the skin'), ('GREEN', 'A4'),
                  ('YELLOW', 'C1', 'heart rate 78 to'), ('RED', 'C2', 'slow heart'),
                  ('D1', 'left in M4'), ('D3', 'expectant'), ('A1', 'claimed by')):
        assert any(all(word in line for word in words) for line in lines), demo.output()


def children_of(pid):
    with open(f'/proc/{pid}/task/{pid}/children') as file:
        return list(map(int, file.read().split()))


def is_alive(pid):
    try:
        with open(f'/proc/{pid}/stat') as file:
            return file.read().rpartition(') ')[2][0] != 'Z'
    except OSError:
        return False


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGKILL])
def test_the_demo_leaves_no_orphan(ros, number):
    demo = ros.run('edr', 'demo')
    ros.wait_for(lambda: 'A1' in demo.output())
    nodes = children_of(demo.process.pid)
    assert len(nodes) == 3
    os.kill(demo.process.pid, number)
    assert ros.wait_for_exit(demo) == (0 if number == signal.SIGINT else -number)
    ros.wait_for(lambda: not any(map(is_alive, nodes)))


def test_further_methods_run_beside_the_one_that_feeds_triage(ros, tmp_path):
    (tmp_path / 'scene.yaml').write_text(
        'duration_s: 100\ncasualties:\n'
        '  [{id: A1, sample_rate_hz: 4000, breaths_per_minute: 38, beats_per_minute: 125}]')
    main, guarded, published = (ros.listen(BreathingRate, topic) for topic in (
        'breathing_rate', 'methods/am_qr', 'methods/wavelet_published/id_A1'))
    ros.start('monitor_node', compare_methods='am_qr, wavelet_published', reliable=True,
              per_casualty_topics=True)
    ros.start('simulator_node', scenario=str(tmp_path / 'scene.yaml'), speed=12.0)
    ros.wait_for(lambda: published and published[-1].breaths_per_minute < 30)
    assert published[-1].method == 'wavelet_published'
    ros.wait_for(lambda: guarded and guarded[-1].breaths_per_minute > 35)
    assert {reading.method for reading in main} == {'fusion'}
