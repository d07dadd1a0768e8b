"""`edr serve` and `edr observe`, through a whole incident with its restarts."""
import json
import os
import re
import signal
import urllib.request

from geometry_msgs.msg import PoseStamped

from edr_ros import msg


class Laptop:
    def __init__(self, ros, *flags, **environment):
        self.ros = ros
        self.child = ros.run('edr', 'serve', '--port', '0', *flags, **environment)
        self.url, self.key = ros.wait_for(
            lambda: re.search(r'(http://\S+)/#key=(\S+)', self.child.output())).groups()

    def until(self, condition):
        def found():
            self.ros.spin(0.1)
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    f'{self.url}/api/casualties?key={self.key}', timeout=30) as response:
                board = json.load(response)
            return board['triage_heard'] and condition(board) and board
        return self.ros.wait_for(found)

    def observe(self, *words, code=0):
        child = self.ros.run('edr', 'observe', *words)
        assert self.ros.wait_for_exit(child) == code, child.output()
        return child.output()

    def kill(self, executable):
        pid = self.child.process.pid
        with open(f'/proc/{pid}/task/{pid}/children') as file:
            for each in file.read().split():
                with open(f'/proc/{each}/cmdline') as command:
                    if f'/{executable}\0' in command.read():
                        os.kill(int(each), signal.SIGKILL)

    def stop(self):
        self.child.process.send_signal(signal.SIGINT)
        assert self.ros.wait_for_exit(self.child) == 0


def test_it_carries_on_until_the_incident_is_closed(ros, tmp_path):
    laptop = Laptop(ros, '--protocol', 'mitt', '--sensors', 'A1B2C3D4, 0F9E8D7C',
                    DBUS_SYSTEM_BUS_ADDRESS=f'unix:path={tmp_path}/no_bus')
    laptop.until(lambda board: any('Bluetooth on' in each for each in board['problems']))
    answer = laptop.observe('T1', '--bleeding', 'yes', '--treatment', 'tourniquet', '--claim',
                            '--observer', 'Medic 1', '--patch', 'radar 1')
    assert 'T1 is red: life-threatening bleeding' in answer
    assert 'tourniquet' in answer
    assert 'Medic 1' in answer
    radar = ros.publisher(msg.BreathingRate, 'breathing_rate')
    radar.publish(msg.BreathingRate(casualty_id='radar 1', breaths_per_minute=21.0))
    laptop.until(lambda board: board['casualties'][0]['breaths_per_minute'] == 21)
    assert 'has not reported' in laptop.observe('T1', '--same-as', 'T7', code=2)
    laptop.kill('triage_node')
    assert 't 1 is taken to be T1' in laptop.observe('t 1', '--departure', 'M4', 'St Mary')
    laptop.stop()

    laptop = Laptop(ros)
    board = laptop.until(lambda board: board['casualties'] and board['incident']['incident_id'])
    assert (board['incident']['protocol'], board['destinations']) == (
        'mitt', {'St Mary': {'red': 1}})
    assert 'St Mary: 1 red' in laptop.observe('--overview')
    assert 'Bridge Street (closed)' in laptop.observe('--incident-name', 'Bridge Street',
                                                      '--closed')
    laptop.stop()
    assert 'Starting the new incident' in Laptop(ros).child.output()


def test_a_node_that_refuses_its_settings_ends_it(ros):
    child = ros.run('edr', 'serve', '--port', '0', 'method:=guess')
    assert ros.wait_for_exit(child) == 2
    assert "'guess'" in child.output()


def test_a_robot_tells_the_post_where_it_is(ros):
    post = Laptop(ros, 'monitor:=false')
    ros.run('edr', 'serve', 'triage:=false', 'robot:=r2', 'web:=false')
    pose, publisher = PoseStamped(), ros.publisher(PoseStamped, 'r2/pose')
    pose.pose.position.x = 3.0
    ros.node.create_timer(0.2, lambda: publisher.publish(pose))
    post.until(lambda board: board['robots'])
    assert 'say with --robot at which: r2' in post.observe('T1', '--here', code=2)
    post.observe('T1', '--here', '--robot', 'r2')
    post.until(lambda board: [each['position']['x'] for each in board['casualties']] == [3])
