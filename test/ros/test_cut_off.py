"""Robots that start without a radio, lose the post, and replace it, in network namespaces.

Each machine runs `edr serve`, which carries out the plan of `field.launch.py`.
"""
import json
import re
import subprocess
import sys

from ros.test_network import radio, set_link  # noqa: F401 (a fixture)

from benchmarks import network
from edr_ros.ros.processes import node_command
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.record import Observed

PATIENCE_S = 120
SCENE = """
duration_s: 3600
casualties:
  - id: passes
    events: [{at_s: 30, fibrillation: yes}, {at_s: 50, fibrillation: no}]
"""
ASK = """
import json, sys, urllib.request as web
url, key, body = sys.argv[1:]
request = web.Request(url, body.encode() or None, {'Authorization': f'Bearer {key}',
                                                    'Content-Type': 'application/json'})
print(web.build_opener(web.ProxyHandler({})).open(request, timeout=20).read().decode())
"""


class Machine:
    def __init__(self, ros, host, folder, *arguments):
        self.ros, self.host, self.home = ros, host, folder / host
        self.launch = self.run('edr', 'serve', *arguments)
        self.key = ros.wait_for(lambda: re.search(r'#key=(\S+)', self.launch.output()),
                                PATIENCE_S)[1]

    def run(self, *command):
        return self.ros.run(*network.on(self.host), *command, **network.ENVIRONMENT,
                            ROS_HOME=str(self.home))

    def ask(self, route, body=None):
        """The answer of its page's server, which is empty while that starts anew."""
        done = subprocess.run([*network.on(self.host), sys.executable, '-I', '-S', '-c', ASK,
                               f'http://127.0.0.1:8080/api/{route}', self.key,
                               json.dumps(body) if body else ''], capture_output=True)
        self.ros.spin(0.3)
        return json.loads(done.stdout or '{}')

    def observe(self, casualty_id, **fields):
        body = {'casualty_id': casualty_id, 'observation_id': ascii((casualty_id, fields)),
                **fields}
        self.ros.wait_for(lambda: self.ask('observations', body).get('stored'), PATIENCE_S)

    def until(self, casualty_id, **fields):
        return self.ros.wait_for(lambda: next((
            each for each in self.ask('casualties').get('casualties', ())
            if each.items() >= {'casualty_id': casualty_id, **fields}.items()), None), PATIENCE_S)

    def treatments(self, journal):
        return sorted(each.observation.treatment for each in read_journal(self.home / journal)
                      if isinstance(each, Observed) and each.observation.treatment)


def test_a_robot_does_its_job_alone_joins_by_itself_and_can_become_the_post(
        radio, ros, tmp_path):  # noqa: F811
    (tmp_path / 'scene.yaml').write_text(SCENE)
    for host in ('post', 'one'):
        set_link(host, 'accept')
    network.switch('one', False)
    post = Machine(ros, 'post', tmp_path, '--incident', 'bridge', 'monitor:=false')
    robot = Machine(ros, 'one', tmp_path, 'triage:=false', 'robot:=r1')
    robot.run(*node_command('simulator_node', {'scenario': str(tmp_path / 'scene.yaml'),
                                               'speed': 3}, ['-r', '__ns:=/r1']))
    assert robot.until('passes', colour='red', local=True)['alarm_s']
    assert 'The post is not heard' in robot.ask('casualties')['problems'][0]
    robot.observe('T1', bleeding=True, treatment='tourniquet')
    robot.until('T1', colour='red', local=True)
    robot.until('passes', status='ok')
    post.observe('T2', pulse=False, treatment='cpr')

    network.switch('one', True)
    assert 'fibrillation' in post.until('passes', colour='red', stale=False)['reason']
    post.until('T1', colour='red')
    robot.until('T2', colour='red', local=False)
    robot.until('passes', colour='red', local=False)
    assert post.treatments('edr_ros/bridge.db') == ['cpr', 'tourniquet']
    ros.wait_for(lambda: len(robot.treatments('edr_ros/standby/r1.db')) == 2)

    set_link('post', 'drop')
    post.observe('T3', walking=False, treatment='warming')
    assert ros.wait_for_exit(promotion := robot.run('edr', 'promote'), PATIENCE_S) == 0, (
        promotion.output())
    for name in ('T1', 'T2', 'passes'):
        robot.until(name, colour='red', local=False)
    assert robot.ask('casualties')['incident']['name'] == 'bridge'

    set_link('post', 'accept')  # the old post was only out of range
    robot.until('T3', colour='yellow', local=False)
    assert 'This one stands by' in post.launch.output()
    assert robot.treatments('edr_ros/standby/r1.db') == ['cpr', 'tourniquet', 'warming']
