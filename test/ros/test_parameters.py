import importlib
import signal
from pathlib import Path

import pytest
import yaml
from ament_index_python import get_package_prefix, get_package_share_directory
from rcl_interfaces.srv import DescribeParameters, GetParameters

EXECUTABLES = Path(get_package_prefix('edr_ros'), 'lib/edr_ros')
NODES = sorted(path.name for path in EXECUTABLES.glob('*_node'))
CONFIG = Path(get_package_share_directory('edr_ros'), 'config')


def parameters_of(node):
    return importlib.import_module(f'edr_ros.ros.nodes.{node}').PARAMETERS


@pytest.mark.parametrize('node', NODES)
def test_the_config_file_has_every_default_under_a_comment(node):
    text = (CONFIG / f'{node}.yaml').read_text()
    values = yaml.safe_load(text)[f'/**/{node}']['ros__parameters']
    assert {name: (type(value), value) for name, value in values.items()} == {
        each.name: (type(each.default), each.default) for each in parameters_of(node)}
    lines = [line.strip() for line in text.splitlines()]
    for parameter in parameters_of(node):
        place = next(index for index, line in enumerate(lines)
                     if line.startswith(f'{parameter.name}:'))
        assert lines[place - 1].startswith('#')
        assert parameter.description
        assert parameter.limits or type(parameter.default) in (bool, str)


def test_a_running_node_describes_its_parameters_and_stops_on_ctrl_c(ros):
    node = ros.start('triage_node', '-r', '__ns:=/post', '--params-file',
                     CONFIG / 'triage_node.yaml', '-p', 'relax_after_s:=60')
    names = ['relax_after_s']
    value, = ros.call(GetParameters, '/post/triage_node/get_parameters', names=names).values
    about, = ros.call(DescribeParameters, '/post/triage_node/describe_parameters',
                  names=names).descriptors
    assert value.double_value == 60
    assert (about.read_only, about.floating_point_range[0].to_value) == (True, 86_400)
    node.process.send_signal(signal.SIGINT)
    assert node.stop() == 0  # which is a second Ctrl-C


@pytest.mark.parametrize(('node', 'parameters', 'words'), [
    ('monitor_node', {'method': 'fuson'}, "parameter method: unknown method 'fuson'. Did you"),
    ('monitor_node', {'compare_methods': 'am_qr,x'}, 'parameter compare_methods: unknown method'),
    ('monitor_node', {'shard_index': 1}, 'shard_index must be below'),
    ('triage_node', {'stale_after_s': -1}, 'parameter stale_after_s must be from 1 to'),
    ('triage_node', {'slow_is_red': 'maybe'}, 'parameter slow_is_red must be true or false'),
    ('triage_node', {'slow_is_rde': True}, "Did you mean 'slow_is_red'?"),
    ('triage_node', {'journal': '/'}, 'parameter journal: cannot write'),
    ('simulator_node', {'scenario': 'absent.yaml'}, 'parameter scenario: cannot read'),
    ('player_node', {'file': 'a.csv', 'casualty_id': 17}, 'parameter casualty_id must be text'),
    ('adapter_node', {'casualty_id': 'a', 'preset': 'float32'}, 'sample_rate_hz is required'),
    ('adapter_node', {'casualty_id': 'a', 'preset': 'polar_h10', 'field': 'vectr.x'},
     "Did you mean 'vector'?"),
])
def test_a_bad_value_is_refused_by_name(ros, node, parameters, words):
    child = ros.start(node, **parameters)
    assert ros.wait_for_exit(child) == 2
    assert words in child.output()


@pytest.mark.parametrize(('text', 'words'), [
    ('/**/triage_node:\n\tros__parameters: {}', 'line 2: not valid YAML'),
    ('/**/triage_nod: {ros__parameters: {slow_is_red: true}}', "Did you mean 'triage_node'?")])
def test_a_mistake_in_a_parameter_file_is_named(ros, tmp_path, text, words):
    (tmp_path / 'mine.yaml').write_text(text)
    child = ros.start('triage_node', '--params-file', tmp_path / 'mine.yaml')
    assert ros.wait_for(lambda: words in child.output())
