"""What the manual shows exists in the code."""
import dataclasses
import re
import shlex
from pathlib import Path

import pytest
from public_interface import launch_arguments, parameters

from edr_ros import Status
from edr_ros.cli.main import COMMANDS, build_parser
from edr_ros.monitor.breathing.methods import METHODS
from edr_ros.sensors.simulation import Body, load_scenario

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text(encoding='utf-8')
         for path in [ROOT / 'README.md', *sorted(ROOT.glob('docs/*.md'))]}
MANUAL = '\n'.join(PAGES.values()).replace('\\\n', ' ')


def page(name):
    return PAGES[ROOT / name]


def first_column(text, heading):
    """The code words in the first column of the table whose first cell is `heading`."""
    table = text.split(f'\n| {heading} |')[1].split('\n\n')[0]
    return {name for cell in re.findall(r'^\| (.*?) \|', table, re.MULTILINE)
            for name in re.findall(r'`(.*?)`', cell)}


@pytest.mark.parametrize('path', PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r'\]\((?!http)([^)#]*)#?([^)]*)\)', PAGES[path]):
        found = (path.parent / target).resolve() if target else path
        assert found.exists(), target
        if anchor:
            headings = re.findall(r'^#+ (.*)', PAGES[found], re.MULTILINE)
            assert anchor in [re.sub(r'[^\w -]', '', each).lower().replace(' ', '-')
                              for each in headings]


def test_the_readme_lists_every_page():
    assert all(f'(docs/{path.name})' in page('README.md') for path in ROOT.glob('docs/*.md'))


def test_every_edr_command_parses():
    parser = build_parser()
    lines = re.findall(r'^(?: {4}|\$ )(?:scripts/ros-env |\w+=\S+ )?edr (.*)', MANUAL,
                       re.MULTILINE)
    assert len(lines) > 20
    for line in lines:
        words = shlex.split(re.sub(r'[\[\]]', '', line), comments=True)
        assert parser.parse_args(words).run
    listed = first_column(page('docs/interfaces.md'), 'Command')
    assert listed == {f'edr {each}' for each in COMMANDS}


def test_every_make_target_exists():
    targets = re.findall(r'^([\w-]+):', (ROOT / 'Makefile').read_text(), re.MULTILINE)
    assert set(re.findall(r'(?:`|^ {4})make ([\w-]+)', MANUAL, re.MULTILINE)) <= set(targets)


def test_launch_arguments():
    declared = launch_arguments()
    assert first_column(page('docs/robot.md'), 'Argument') == set().union(*declared.values())
    for file, rest in re.findall(r'ros2 launch edr_ros (\S+)(.*)', MANUAL):
        assert set(re.findall(r'(\w+):=', rest)) <= set(declared[file])


def test_parameters():
    declared = parameters()
    assert first_column(page('docs/interfaces.md'), 'Node') == set(declared)
    for node, rest in re.findall(r'ros2 run edr_ros (\S+)(.*)', MANUAL):
        assert set(re.findall(r'-p (\w+):=', rest)) <= set(declared[node])
    known = {name for names in declared.values() for name in names}
    assert set(re.findall(r'parameter\s+`(\w+)`', MANUAL)) <= known


def test_statuses_and_methods():
    assert first_column(page('docs/interfaces.md'), 'Status') == set(map(str, Status))
    assert all(f'`{name.removesuffix("_ar")}`' in page('docs/methods.md') for name in METHODS)


def test_the_simulator_page(tmp_path):
    text = page('docs/simulator.md')
    for field in dataclasses.fields(Body):
        default = 'no' if field.default is False else f'{field.default:g}'
        assert f'| `{field.name}` | {default} |' in text
    (tmp_path / 'scene.yaml').write_text(text.split('```yaml')[1].split('```')[0])
    assert load_scenario(tmp_path / 'scene.yaml').subjects[0].casualty_id == 'A1'
