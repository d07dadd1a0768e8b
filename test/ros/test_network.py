"""Two robots and a command post on a lossy radio that breaks in two, in network namespaces."""
import contextlib
import itertools
import re
import shutil
import subprocess

import pytest

from benchmarks import network
from edr_ros.ros.processes import node_command
from edr_ros.triage.incident.entries import Assessed, Missed
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.observation import Colour

HOSTS = ('post', 'one', 'two', 'patches')
LOSS = 'numgen random mod 100 < 10 drop'
PARTITION_S = 45
SCENE = """
duration_s: 3600
casualties:
  - {id: steady}
  - {id: worsens, beats_per_minute: 120, events: [{at_s: 75, breaths_per_minute: 38}]}
  - id: passes
    events: [{at_s: 56, fibrillation: yes}, {at_s: 74, fibrillation: no}]
"""


def set_link(host, rule):
    """What happens to each packet that the host's radio receives."""
    subprocess.run([*network.on(host), 'nft', '-f', '-'], check=True,
                   text=True, input=f"""flush ruleset
                   table ip radio {{
                     chain arriving {{
                       type filter hook input priority 0;
                       iifname "radio" {rule};
                     }}
                     chain leaving {{
                       type filter hook output priority 0;
                       {'oifname "radio" drop;' if rule == 'drop' else ''}
                     }}
                   }}""")


@pytest.fixture
def radio():
    """The hosts, each of which loses a tenth of its packets."""
    if not (shutil.which('ip') and shutil.which('nft')):
        pytest.skip('needs the commands ip and nft (packages iproute2 and nftables)')
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(network.joined(HOSTS))
            for host in HOSTS:
                set_link(host, LOSS)
        except subprocess.CalledProcessError as error:
            pytest.skip(f'network namespaces cannot be made here, which needs root: {error}')
        yield


def shown(board):
    """Each casualty's newest colour on a board, while triage_node is being heard."""
    lines = re.findall(r'^ *\d+ s  .. ([A-Z]+)\?? +(\w+)(.*)', board.output(), re.MULTILINE)
    return {name: 'silent' if 'NO WORD' in rest else colour for colour, name, rest in lines}


def test_every_board_agrees_after_a_partition(radio, ros, tmp_path):
    def run(host, *command):
        return ros.run(*network.on(host), *command, **network.ENVIRONMENT)

    journal, scene = tmp_path / 'incident.db', tmp_path / 'scene.yaml'
    scene.write_text(SCENE)
    run('post', *node_command('triage_node', {'journal': str(journal)}))
    for host in ('one', 'two'):
        run(host, *node_command('monitor_node', {'reliable': host == 'one'},
                                ['-r', f'__node:=monitor_{host}']))
    boards = [run(host, 'edr', 'board') for host in ('post', 'one', 'two')]
    run('patches', *node_command('simulator_node', {'scenario': str(scene), 'speed': 2}))
    ros.wait_for(lambda: all(shown(board).get('steady') == 'YELLOW' for board in boards))

    set_link('post', 'drop')
    observers = [run(host, 'edr', 'observe', f'seen_by_{host}', '--pulse', 'no',
                     '--timeout', '200') for host in ('one', 'two')]
    ros.spin(PARTITION_S)
    assert all(observer.running for observer in observers)
    assert shown(boards[1])['steady'] == 'silent'
    assert 'no recent data' in boards[0].output()
    set_link('post', LOSS)

    assert [ros.wait_for_exit(observer, 120) for observer in observers] == [0, 0]
    expected = {'steady': 'YELLOW', 'worsens': 'RED', 'passes': 'RED', 'seen_by_one': 'RED',
                'seen_by_two': 'RED'}
    ros.wait_for(lambda: all(shown(board) == expected for board in boards), 120)
    ros.wait_for(lambda: any(
        entry.words == 'fibrillation' and entry.time_s - entry.onset_s > 12
        for entry in read_journal(journal) if isinstance(entry, Missed)))
    for name in expected:
        colours = [colour for colour, _ in itertools.groupby(
            entry.assessment.colour for entry in read_journal(journal)
            if isinstance(entry, Assessed) and entry.casualty_id == name)]
        assert colours == sorted(set(colours))  # unknown, yellow, red: never back
        assert colours[-1] is Colour[expected[name]]
