"""Every decision of the launch files, read from their plans. None of this needs `launch`."""
import ast
import os
import re
import subprocess
import time
from pathlib import Path

import journals
import pytest
from public_interface import ROOT, parameters
from whole_incident import WholeIncident

from edr_ros import InputError, msg
from edr_ros.cli.main import build_parser
from edr_ros.cli.serve import launch_arguments
from edr_ros.ros.launching.demo_plan import plan_demo, plan_private_demo
from edr_ros.ros.launching.field_plan import plan_field
from edr_ros.ros.processes import planned_command
from edr_ros.triage.incident.catalogue import Catalogue
from edr_ros.triage.observation import Findings, IncidentChange

BAG = ROOT / 'test/releases/0.1.0/bag'
SCENE = ROOT / 'test/releases/0.1.0/scene.yaml'


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv('ROS_HOME', str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path / 'edr_ros'


def field(**given):
    return plan_field(given)


def executables(plan):
    return [node.executable for node in plan.nodes]


def only(plan, executable):
    [node] = [node for node in plan.nodes if node.executable == executable]
    return node


def incident(folder, name, hours_ago):
    folder.mkdir(exist_ok=True)
    with journals.recording(folder / f'{name}.db') as scene:
        scene.observe(time.time() - 3600 * hours_ago - journals.START_S, 'A1',
                      findings=Findings(pulse=False))
    return folder / f'{name}.db'


def keystore(folder, *enclaves):
    for name in enclaves:
        (folder / 'enclaves/edr_ros' / name).mkdir(parents=True)
    return folder


@pytest.mark.parametrize(('given', 'expected'), [
    ({}, 'monitor_node triage_node marker_node'),
    ({'monitor': 'false'}, 'triage_node marker_node'),
    ({'triage': 'False', 'bluetooth': 'true'}, 'monitor_node bluetooth_node triage_node'),
    ({'monitor': 'false', 'triage': 'false', 'tak_url': 'tcp://127.0.0.1:1', 'web': 'true',
      'rviz': 'true', 'rqt': 'true', 'record': 'bag'},
     'tak_node web_node rviz2 rqt_gui recorder_node')])
def test_which_nodes_run_in_the_field(given, expected):
    plan = plan_field(given)
    assert executables(plan) == expected.split()
    assert all(node.respawn == (node.package == 'edr_ros') for node in plan.nodes)
    assert not any(node.ends_launch for node in plan.nodes)


def test_arguments_reach_their_nodes_as_parameters_that_those_have():
    plan = field(method='spline', compare_methods='am_qr', bluetooth='true', sensors='A, B',
                 web='true', web_host='::1', tak_url='tcp://127.0.0.1:1', use_sim_time='true')
    assert {node.executable: dict(node.parameters) for node in plan.nodes} == {
        name: {**given, 'use_sim_time': True} for name, given in {
            'monitor_node': {'method': 'spline', 'compare_methods': 'am_qr'},
            'bluetooth_node': {'sensors': 'A, B'}, 'triage_node': {'journal': str(plan.journal)},
            'marker_node': {}, 'tak_node': {'url': 'tcp://127.0.0.1:1'},
            'web_node': {'host': '::1'}}.items()}
    declared = parameters()
    for each in (plan, field(replay=BAG, shards=2, record='bag'), plan_demo({'file': BAG}),
                 plan_demo({}), plan_private_demo(SCENE, 1.0, 'fusion', {}, {})):
        for node in each.nodes:
            assert {name: type(value).__name__ for name, value in node.parameters.items()
                    if name != 'use_sim_time'}.items() <= declared[node.executable].items()


def test_each_node_takes_its_shipped_parameter_file_or_the_users():
    assert [Path(node.parameter_file).stem for node in field().nodes] == executables(field())
    assert {node.parameter_file for node in field(params_file=SCENE).nodes} == {str(SCENE)}


def test_a_named_robot_keeps_its_signals_and_diagnostics_and_shares_its_readings():
    plan = field(namespace='/site/', robot='r1', shards=2, bluetooth='true', web='true',
                 rviz='true', pose_topic='/amcl_pose')
    monitors = plan.nodes[:2]
    assert [(node.namespace, node.parameters['shard_index'], node.parameters['shard_count'])
            for node in monitors] == [('/site/r1/shard_0', 0, 2), ('/site/r1/shard_1', 1, 2)]
    assert dict(monitors[1].remappings) == {
        **{name: f'/site/{name}' for name in ('breathing_rate', 'casualties', 'methods',
                                              'progress')},
        **{name: f'/site/r1/{name}' for name in ('ecg', 'acceleration', 'traces')},
        '/diagnostics': '/site/r1/diagnostics', 'pose': '/amcl_pose'}
    driver = only(plan, 'bluetooth_node')
    assert (driver.namespace, dict(driver.remappings)['/diagnostics']) == (
        '/site/r1', '/site/r1/diagnostics')
    assert dict(only(plan, 'web_node').remappings)['ecg'] == '/site/r1/ecg'
    assert dict(only(plan, 'rviz2').remappings)['/markers'] == '/site/markers'
    assert only(plan, 'triage_node').namespace == '/site'


def test_planning_leaves_the_disk_alone(tmp_path):
    field(record='bag', resume='true')
    assert list(tmp_path.iterdir()) == []


def test_a_plain_launch_starts_anew_and_names_the_incident_that_it_leaves(home):
    recent = incident(home, 'recent', 1)
    plan = field()
    assert (plan.journal.parent, plan.journal.exists()) == (home, False)
    assert only(plan, 'triage_node').parameters['unresumed_journal'] == str(recent)
    assert plan.notes[0].startswith(f'Starting the new incident {plan.journal.stem}.')


def test_resume_takes_the_incident_last_launched_unless_it_is_too_old(home):
    older, newer = incident(home, 'older', 3), incident(home, 'newer', 2)
    assert field(resume='true').journal == newer
    assert field(resume='true').notes[0].startswith('Resuming the incident newer.')
    Catalogue(home).note_launch(older)
    assert field(resume='true').journal == older
    assert not field(resume='true', resume_hours=1).journal.exists()


def test_an_incident_is_found_by_its_name_in_its_folder(tmp_path):
    assert field(incident='007', journal_dir='here').journal == tmp_path / 'here/007.db'


def test_a_resumed_incident_continues_its_bag_and_a_new_one_takes_the_next(home, tmp_path):
    (tmp_path / 'bag').mkdir()
    (tmp_path / 'bag/bag_0.mcap').touch()

    def folder(**given):
        node = only(field(resume='true', record='bag', **given), 'recorder_node')
        return Path(node.parameters['folder']).name
    assert folder() == 'bag_2'
    assert folder(triage='false') == 'bag'
    incident(home, 'recent', 1)
    assert folder() == 'bag'
    os.utime(tmp_path / 'bag/bag_0.mcap', (0, 0))
    assert folder() == 'bag_2'


@pytest.mark.parametrize(('given', 'whole'), [
    ({}, True), ({'robot': 'r1'}, True), ({'robot': 'r1', 'triage': 'false'}, False)])
def test_only_a_robot_without_triage_records_just_its_own_signals(given, whole):
    assert only(field(record='bag', **given), 'recorder_node').parameters['whole'] is whole


def test_each_process_gets_its_own_enclave(tmp_path):
    keys = keystore(tmp_path / 'keys', 'monitor_node', 'triage_node', 'marker_node', 'viewer',
                    'responder', 'recorder')
    plan = field(keystore=keys, rviz='true', rqt='true', record='bag')
    assert [each.environment['ROS_SECURITY_ENCLAVE_OVERRIDE'].removeprefix('/edr_ros/')
            for each in (*plan.nodes, *plan.commands)] == [
        'monitor_node', 'triage_node', 'marker_node', 'viewer', 'responder', 'recorder']
    assert {each.environment['ROS_SECURITY_STRATEGY'] for each in plan.nodes} == {'Enforce'}
    assert plan.commands[0].words[:5] == (
        'ros2', 'bag', 'record', '--output', str(tmp_path / 'bag'))
    assert 'will stay dead' in plan.notes[-1]
    assert not any(node.environment for node in field().nodes)


def test_a_replay_has_its_own_namespace_and_clock_and_no_journal():
    plan = field(replay=BAG, namespace='site', shards=2, speed=20, loop='true', record='again')
    assert all(node.namespace.startswith('/site/replay') and node.parameters['use_sim_time']
               for node in plan.nodes)
    player = only(plan, 'replay_node')
    assert (player.respawn, player.parameters) == (False, {
        'bag': str(BAG), 'recorded_in': '/site', 'speed': 20, 'loop': True, 'monitors': 2,
        'ecg_subscribers': 3, 'use_sim_time': True})
    assert plan.nodes[1].parameters['reliable']
    assert plan.journal is None
    assert 'journal' not in only(plan, 'triage_node').parameters


@pytest.mark.parametrize(('given', 'words'), [
    ({'shards': 'two'}, 'argument shards'), ({'shards': '1.5'}, 'whole number'),
    ({'incident': '../x'}, 'argument incident'), ({'replay': 'absent'}, 'argument replay'),
    ({'keystore': '/'}, 'has no enclave'), ({'robot': 'r 1'}, 'argument robot'),
    ({'sensors': 'A'}, 'needs bluetooth'), ({'web_host': '::1'}, 'needs web'),
    ({'record': '.'}, 'exists already'), ({'params_file': 'absent'}, 'argument params_file'),
    ({'resume_hours': '-1'}, 'argument resume_hours'),
    ({'replay': BAG, 'speed': '0'}, 'argument speed'),
    ({'replay': BAG, 'robot': 'r1'}, 'cannot go with replay')])
def test_a_bad_argument_is_named(given, words):
    with pytest.raises(InputError, match=words):
        plan_field(given)


def test_the_demo_ends_with_its_scene_unless_someone_is_watching():
    plan = plan_demo({'shards': 2, 'record': 'bag', 'speed': 4})
    source = plan.nodes[-1]
    assert (source.executable, source.namespace, source.respawn, source.ends_launch) == (
        'simulator_node', '/demo', False, True)
    assert source.parameters == {'speed': 4, 'subscribers': 3, 'use_sim_time': False}
    assert plan.journal is None
    source = plan_demo({'file': BAG, 'rqt': 'true'}).nodes[-1]
    assert (source.executable, source.parameters['file'], source.ends_launch) == (
        'player_node', str(BAG), False)


def test_edr_demo_takes_no_parameter_file_and_allows_for_slow_play():
    plan = plan_private_demo(BAG, 0.5, 'spline', {'channel': 'II'}, {'host': '::1'})
    assert executables(plan) == ['player_node', 'triage_node', 'monitor_node', 'web_node']
    assert not any(node.parameter_file for node in plan.nodes)
    assert plan.nodes[0].parameters['channel'] == 'II'
    assert plan.nodes[1].parameters['stale_after_s'] == 2 * plan_private_demo(
        SCENE, 8.0, 'fusion', {}).nodes[1].parameters['stale_after_s']


@pytest.mark.parametrize('path', sorted(ROOT.glob('launch/*.py')), ids=lambda path: path.name)
def test_a_launch_file_decides_nothing(path):
    [function] = [node for node in ast.parse(path.read_text()).body
                  if isinstance(node, ast.FunctionDef)]
    name = path.name.partition('.')[0]
    assert list(map(ast.unparse, function.body[1:])) == [
        f'return launch_description({name.upper()}_ARGUMENTS, plan_{name})']


def test_a_plan_runs_on_the_real_nodes_and_its_values_win_over_the_file(ros, tmp_path):
    file = tmp_path / 'parameters.yaml'
    file.write_text('/**/monitor_node: {ros__parameters: {method: spline}}')
    readings = ros.listen(msg.BreathingRate, '/site/breathing_rate')
    states = ros.listen(msg.Triage, '/site/triage')
    for node in plan_demo({'namespace': 'site', 'shards': 2, 'speed': 8, 'params_file': file,
                           'method': 'fusion'}).nodes:
        ros.run(*planned_command(node, tmp_path))
    ros.wait_for(lambda: len({each.casualty_id for each in states if each.has_vitals}) == 10)
    assert {reading.method for reading in readings} == {'fusion'}


def test_resume_takes_up_neither_a_closed_incident_nor_a_drill(home):
    def resumed(**given):
        return only(field(resume='true', **given), 'triage_node').parameters

    home.mkdir()
    drill, real = (WholeIncident(home / f'{name}.db', name == 'drill', protocol='mitt')
                   for name in ('drill', 'real'))
    for age_s, scene in ((60, drill), (600, real)):
        scene.now_s = time.time() - age_s
        scene.observe('A1', pulse=False)
        scene.incident.store()
    drill.close()
    assert (resumed()['journal'], resumed()['protocol']) == (str(home / 'real.db'), 'mitt')
    assert resumed(exercise='true')['journal'] == str(home / 'drill.db')
    real.observe('', incident=IncidentChange(closed=True))
    real.close()
    assert not Path(resumed()['journal']).exists()
    assert 'protocol' not in resumed()
    assert 'CLOSED' in field(incident='real').notes[0]
    assert resumed()['unresumed_journal'] == str(home / 'real.db')


def test_edr_serve_has_the_plan_of_the_field_launch():
    args = build_parser().parse_args(['serve', '--sensors', 'A1, B2', '--incident', 'x',
                                      '--host', '127.0.0.2', 'shards:=2'])
    assert plan_field(launch_arguments(args)) == field(
        resume='true', bluetooth='true', sensors='A1, B2', incident='x', web='true',
        web_host='127.0.0.2', shards='2')


def test_a_robots_driver_hears_of_the_sensors_that_responders_give():
    driver = only(field(robot='r1', bluetooth='true', sensors='*'), 'bluetooth_node')
    assert {('observations', '/observations'), ('triage', '/triage')} <= set(driver.remappings)


def test_a_robot_keeps_a_standby_and_a_spool_and_sets_an_old_copy_aside(home):
    plan = field(triage='false', robot='r1', pose_topic='amcl_pose', fix_topic='/gps/fix')
    standby = only(plan, 'triage_node')
    assert (standby.namespace, standby.parameters['standby']) == ('/r1/standby', True)
    assert {('pose', '/amcl_pose'), ('fix', '/gps/fix'), ('triage', '/triage'),
            ('ecg', '/r1/ecg')} <= set(standby.remappings)
    assert only(plan, 'monitor_node').parameters['spool'] == str(home / 'spool/r1-0.jsonl')
    journal = Path(standby.parameters['journal'])
    journal.parent.mkdir(parents=True)
    journal.touch()
    assert field(triage='false', robot='r1').outdated is None
    os.utime(journal, (time.time() - 7 * 3600,) * 2)
    assert field(triage='false', robot='r1').outdated == journal


def test_the_systemd_unit_keeps_a_quoted_list_whole(tmp_path):
    command = re.search(r"ExecStart=/bin/bash -c '(.*)'",
                        (ROOT / 'config/edr_ros.service').read_text())[1].replace('$$', '$')
    (tmp_path / 'ws/install').mkdir(parents=True)
    (tmp_path / 'ws/install/setup.bash').write_text(f'PATH={tmp_path}:$PATH')
    (tmp_path / 'ros2').write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / 'ros2').chmod(0o700)
    (tmp_path / 'record:=other').touch()
    words = subprocess.check_output(['bash', '-c', command], text=True, env={
        **os.environ, 'EDR_ARGUMENTS': "sensors:='A, B' record:=*"}).splitlines()
    assert words[-2:] == ['sensors:=A, B', 'record:=*']
