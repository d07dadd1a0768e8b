"""The nodes carry on with the files of each release."""
import importlib
import shutil
from pathlib import Path

import pytest
import yaml

from edr_ros import msg

RELEASES = Path(__file__).parents[1] / 'releases'
CONFIG = RELEASES / '0.1.0-config'
FILES = [*CONFIG.glob('*_node.yaml'), *RELEASES.glob('*/config/*_node.yaml')]


@pytest.mark.parametrize('path', sorted(FILES), ids=lambda path: str(path.relative_to(RELEASES)))
def test_each_old_parameter_is_taken_as_it_is(path):
    known = {each.name: each
             for each in importlib.import_module(f'edr_ros.ros.nodes.{path.stem}').PARAMETERS}
    old = yaml.safe_load(path.read_text())[f'/**/{path.stem}']['ros__parameters']
    assert {name: known[name].checked(value) for name, value in old.items()} == old


def test_an_old_incident_resumes_with_its_old_configuration(ros, tmp_path):
    def start(node, **parameters):
        given = tmp_path / f'{node}.yaml'
        given.write_text(yaml.safe_dump({f'/**/{node}': {'ros__parameters': parameters}}))
        ros.start(node, '--params-file', CONFIG / f'{node}.yaml', '--params-file', given)

    def reason(casualty_id):
        return next((each.reason for each in reversed(states)
                     if each.casualty_id == casualty_id and each.colour == each.RED), '')

    states = ros.listen(msg.Triage, 'triage')
    start('triage_node', journal=str(shutil.copy(RELEASES / '0.1.0/journal.db', tmp_path)))
    assert 'above 30' in ros.wait_for(lambda: reason('fast'))
    start('monitor_node', reliable=True)
    start('simulator_node', scenario=str(CONFIG / 'demo_scenario.yaml'), speed=12.0)
    assert 'above 30' in ros.wait_for(lambda: reason('A1'))
