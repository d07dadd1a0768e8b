"""Imports point only down the layers of docs/contributing.md."""
import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / 'edr_ros'
LAYERS = ['errors', 'support', 'dsp', 'beats', 'monitor', 'triage', 'pipeline', 'wire', 'sensors',
          'recordings', 'views', 'evaluation', 'msg', 'ros', 'rqt', 'cli']
LEVEL = {part: level for level, part in enumerate(LAYERS)}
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
    paths = list(PACKAGE.glob('ros/nodes/[a-z]*.py'))
    assert len(paths) > 10
    assert all(path.stem.endswith('_node') and '\ndef main(' in path.read_text() for path in paths)


def test_only_the_ros_folder_imports_ros():
    assert {part for _, part, name in imports()
            if name.startswith(ROS) or name.split('.')[0].endswith('_msgs')} == {'ros'}


def test_one_file_imports_launch():
    assert {path.name for path, _, name in imports() if name.startswith('launch')} == {
        'actions.py'}


def test_each_folder_says_its_job():
    folders = {path.parent for path in PACKAGE.rglob('*.py')}
    assert [each for each in folders
            if not ast.get_docstring(ast.parse((each / '__init__.py').read_text()))] == []


def test_no_two_files_or_classes_share_a_name():
    paths = [path for path in PACKAGE.rglob('*.py') if path.stem != '__init__']
    names = [path.name for path in paths] + [
        node.name for path in paths for node in ast.parse(path.read_text(encoding='utf-8')).body
        if isinstance(node, ast.ClassDef)]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_the_default_method_and_the_command_need_no_optional_package():
    code = ('import sys, edr_ros.cli.main; edr_ros.cli.main.build_parser(); '
            'edr_ros.Monitor(250).push([0.0] * 9000); print(*sys.modules)')
    loaded = subprocess.run([sys.executable, '-c', code], cwd=PACKAGE.parent, check=True,
                            capture_output=True, text=True).stdout.split()
    assert 'scipy' in loaded
    assert not {'rclpy', 'sklearn', 'PyEMD', 'wfdb', 'h5py', 'matplotlib', 'rosbags', 'pytak',
                'PySide6', 'tqdm', 'bleak', 'aiohttp', 'qrcode'} & set(loaded)


def test_triage_starts_without_scipy():
    code = ('import sys, edr_ros.triage.incident.incident, edr_ros.wire.triage; '
            'sys.exit("scipy" in sys.modules)')
    assert subprocess.run([sys.executable, '-c', code], cwd=PACKAGE.parent).returncode == 0
