"""Imports point only down the layers of docs/contributing.md."""
import ast
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / 'edr_ros'
LAYERS = [
    {'bounded', 'errors', 'named', 'resources', 'text', 'threads'},
    {'optional', 'status', 'yaml_file'},
    {'dsp'},
    {'beats'},
    {'breathing', 'heart', 'motion'},
    {'monitor'},
    {'streams', 'triage'},
    {'adapters', 'bluetooth', 'incident', 'pipeline', 'simulation', 'viewing', 'wire'},
    {'recordings', 'tak', 'web'},
    {'evaluation', 'reports'},
    {'msg'},
    {'ros'},
    {'launching', 'markers'},
    {'nodes'},
    {'rqt'},
    {'cli'},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
ROS = ('rclpy', 'launch', 'ament_index_python', 'rcl_interfaces', 'rqt_gui', 'edr_ros.msg')


def imports():
    """Each (file, its part of the package, a module that it imports)."""
    for path in sorted(set(PACKAGE.rglob('*.py')) - {PACKAGE / '__init__.py'}):
        part = path.relative_to(PACKAGE).parts[0].removesuffix('.py')
        for node in ast.walk(ast.parse(path.read_text(encoding='utf-8'))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f'{node.module}.' if isinstance(node, ast.ImportFrom) else ''
                yield from ((path, part, prefix + alias.name) for alias in node.names)


def test_imports_point_down():
    used = {(path, part, name.split('.')[1]) for path, part, name in imports()
            if name.startswith('edr_ros.')}
    assert len(used) > 100
    assert [(path, target) for path, part, target in used
            if target != part and LEVEL[target] >= LEVEL[part]] == []


def test_the_nodes_folder_holds_the_executables_alone():
    assert all(path.stem.endswith('_node') and '\ndef main(' in path.read_text()
               for path in PACKAGE.glob('nodes/[a-z]*.py'))


def test_only_the_upper_layers_import_ros():
    assert {part for _, part, name in imports()
            if name.startswith(ROS) or name.split('.')[0].endswith('_msgs')} == {
        'launching', 'markers', 'nodes', 'ros', 'rqt'}


def test_the_default_method_and_the_command_need_no_optional_package():
    code = ('import sys, edr_ros.cli.main; edr_ros.cli.main.build_parser(); '
            'edr_ros.Monitor(250).push([0.0] * 9000); print(*sys.modules)')
    loaded = subprocess.run([sys.executable, '-c', code], cwd=PACKAGE.parent, check=True,
                            capture_output=True, text=True).stdout.split()
    assert 'scipy' in loaded
    assert not {'rclpy', 'sklearn', 'PyEMD', 'wfdb', 'h5py', 'matplotlib', 'rosbags', 'pytak',
                'PySide6', 'tqdm', 'bleak', 'aiohttp', 'qrcode'} & set(loaded)


def test_triage_starts_without_scipy():
    code = ('import sys, edr_ros.incident.incident, edr_ros.wire.triage; '
            'sys.exit("scipy" in sys.modules)')
    assert subprocess.run([sys.executable, '-c', code], cwd=PACKAGE.parent).returncode == 0
