"""The JSON routes, as another system uses them and as a stranger would try to."""
import http.client
import json
import math
import socket
import ssl
import stat
import time

import pytest
from geometry_msgs.msg import PoseStamped

from edr_ros.triage.observation import Position
from edr_ros.views.web.keys import key_path

READS = ('casualties', 'casualty?id=A1', 'ecg?id=A1', 'events', 'setup', 'links')
FINDING = {'casualty_id': 'A1', 'walking': True}


def test_who_may_ask_what(post):
    assert {post.ask(route, key='wrong')[0] for route in READS} == {401}
    assert post.ask('observations', FINDING, key='wrong')[0] == 401
    assert post.ask(f'casualties?key={post.view_key}', Authorization='')[0] == 200
    assert post.ask(f'observations?key={post.report_key}', FINDING, Authorization='')[0] == 401
    assert post.ask('observations', FINDING, post.view_key)[0] == 403
    assert post.ask('silence', {}, post.view_key)[0] == 403
    assert post.report_key not in json.dumps(post.ask('links', key=post.view_key))
    for headers in ({'Origin': 'http://other.test'}, {'Sec-Fetch-Site': 'cross-site'}):
        assert post.ask('observations', FINDING, **headers)[0] == 403
    assert post.ask('observations', FINDING, **{'Content-Type': 'text/plain'})[0] == 415
    assert post.ask('observations', FINDING | {'note': 'x' * 40_000})[0] == 413
    for body, words in (
            (b'{', 'not valid JSON'), (b'[' * 30_000, 'not valid JSON'), ([], 'JSON object'),
            ({'walking': True}, 'casualty_id is required'), ({'casualty_id': 'A1'}, 'nothing'),
            (FINDING | {'puls': True}, "Did you mean 'pulse'"), (FINDING | {'pulse': 1}, 'true'),
            (FINDING | {'time_s': math.nan}, 'number'), (FINDING | {'position': {'x': 1}}, 'y is'),
            (FINDING | {'override_colour': 'blue'}, 'Choose from')):
        status, answer = post.ask('observations', body)
        assert (status, words in answer['error']) == (400, True)
    assert not post.journal.exists() or not post.observations()

    with socket.create_connection(('127.0.0.1', post.port)) as stranger:
        stranger.sendall(b'\x16\x03\x01 no HTTP\r\n\r\n')
        assert b'400' in stranger.recv(100)
    post.ros.wait_for(lambda: post.ask('casualties', key='guess')[0] == 429)
    assert post.ask('casualties')[0] == 200
    with pytest.raises(ConnectionRefusedError):  # another address of this machine
        socket.create_connection(('127.0.0.2', post.port))


def test_a_finding_counts_once_at_its_own_time_and_waits_for_triage(post):
    post.observe('A1', pulse=False, note='<b>\ud800\0')
    late = {'casualty_id': 'A1', 'observation_id': 'x', 'pulse': True, 'age_s': 600,
            'time_s': time.time() + 86_400}
    assert [post.ask('observations', late)[0] for _ in range(3)] == [200] * 3
    first, second = post.observations()
    assert (first.note, first.time_s - second.time_s) == ('<b>??', pytest.approx(600, abs=60))
    assert post.until('A1', colour='red')['reason'] == 'no radial pulse'

    post.triage.stop()
    assert post.ask('observations', FINDING | {'observation_id': 'y'}) == (
        202, {'observation_id': 'y', 'stored': False})
    post.ros.start('triage_node', journal=str(post.journal))
    post.until('A1', colour='green')
    history = post.ask('casualty?id=A1')[1]['history']
    assert [each['text'] for each in history if 'observer' in each] == [
        'walking', 'no pulse felt; note: <b>??', 'pulse felt']


def test_the_stream_gives_a_snapshot_and_then_changes_past_a_phone_that_never_reads(post):
    post.breathe('A1', 18)
    connections = [http.client.HTTPConnection('127.0.0.1', post.port, 30) for _ in range(2)]
    for connection in connections:
        connection.request('GET', f'/api/events?key={post.view_key}')
    events = (json.loads(line[6:]) for line in connections[1].getresponse()
              if line.startswith(b'data: '))
    assert next(events)['casualties'][0]['breaths_per_minute'] == 18
    post.breathe('A1', 19)
    changed = next(each['changes'] for each in events if each['changes'])['A1']
    assert changed['breaths_per_minute'] == 19
    assert 'reason' not in changed

    post.triage.stop()
    silent = next(each for each in events if each['changes'].get('A1', {}).get('stale'))
    assert silent['changes']['A1']['breaths_per_minute'] is None
    assert silent['triage_silent_s'] >= 3
    for connection in connections:
        connection.close()


def test_here_needs_a_fresh_pose(post):
    here = {'casualty_id': 'A1', 'here': True}
    status, answer = post.ask('observations', here)
    assert (status, 'no pose has come' in answer['error']) == (409, True)
    pose, publisher = PoseStamped(), post.ros.publisher(PoseStamped, 'pose', subscribers=2)
    pose.pose.position.x = 4.0
    post.ros.wait_for(lambda: publisher.publish(pose) or post.ask('observations', here)[0] == 200)
    assert post.observations()[0].position == Position(4, 0)
    assert post.ask('observations', here | {'age_s': 60})[0] == 409
    post.ros.wait_for(lambda: post.ros.spin(0.2) or not post.ask('casualties')[1]['robot'])
    assert 's old' in post.ask('observations', here)[1]['error']


def test_the_keys_outlive_a_restart_and_tls_is_a_parameter(post, tmp_path):
    trustme = pytest.importorskip('trustme')
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(context)
    authority.issue_cert('127.0.0.1').private_key_and_cert_chain_pem.write_to_path(
        tmp_path / 'cert.pem')
    keys = post.report_key, post.view_key
    assert post.web.stop() == 0
    post.start_web(tls_cert_file=str(tmp_path / 'cert.pem'))
    assert (post.report_key, post.view_key) == keys
    assert post.url.startswith('https:')
    assert post.ask('casualties', context=context)[0] == 200
    assert stat.S_IMODE(key_path().stat().st_mode) == 0o600

    for parameters, words in (
            ({'port': post.port}, 'cannot listen'),
            ({'tls_cert_file': str(post.journal)}, 'must be a certificate'),
            ({'port': 0, 'key_file': str(post.journal)}, 'cannot read the keys')):
        child = post.ros.start('web_node', **parameters)
        assert (post.ros.wait_for_exit(child), words in child.output()) == (2, True)
