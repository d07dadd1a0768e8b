"""The window's ways of ending, and the plugin's manifest."""
import ast
import importlib.util
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from edr_ros.support.resources import resource_path

SHOW = """
from edr_ros.ros.rqt import standalone
from edr_ros.ros.rqt.qt import QtWidgets

def keep_open():
    window, = (each for each in QtWidgets.QApplication.topLevelWidgets() if each.isVisible())
    print(window.title.text(), window.node.get_namespace(), flush=True)
    return {}

standalone.show('SIMULATED', keep_open, ['--ros-args', '-r', '__ns:=/post'])
"""
WITHOUT_QT = """
import sys
sys.modules['PySide6'] = sys.modules['python_qt_binding'] = None
from edr_ros.cli.main import main
sys.exit(main(['board', '--gui']))
"""


@pytest.mark.parametrize('answer', ['False', 'window.close() or True', 'True'])
def test_it_returns_when_told_to_or_closed_or_interrupted(ros, answer):
    child = ros.run(sys.executable, '-c', SHOW.format(answer), QT_QPA_PLATFORM='offscreen')
    ros.wait_for(lambda: 'SIMULATED /post' in child.output())
    if answer == 'True':
        child.process.send_signal(signal.SIGINT)
    assert ros.wait_for_exit(child) == 0


@pytest.mark.parametrize(('command', 'platform', 'words'), [
    (['edr', 'board', '--gui'], '', 'DISPLAY is not set'),
    (['edr', 'board', '--gui'], 'no_such_platform', 'Qt cannot open a window'),
    ([sys.executable, '-c', WITHOUT_QT], 'offscreen', 'pip install PySide6-Essentials'),
])
def test_without_qt_or_a_display_it_says_what_to_do(ros, command, platform, words):
    child = ros.run(*command, DISPLAY='', WAYLAND_DISPLAY='', QT_QPA_PLATFORM=platform)
    assert ros.wait_for_exit(child) == 2
    assert words in child.output()


def test_the_manifest_names_the_plugins_class():
    entry = ElementTree.parse(resource_path('plugin.xml')).find('class')
    module, _, name = entry.get('type').rpartition('.')
    assert (module, name) == ('edr_ros.rqt.plugin', 'TriageBoardPlugin')  # as it was released
    # Importing it needs rqt, so follow the alias through the sources.
    alias, plugin = (Path(importlib.util.find_spec(each).origin).read_text()
                     for each in ('edr_ros.rqt', 'edr_ros.ros.rqt.plugin'))
    assert 'from edr_ros.ros.rqt import plugin' in alias
    assert name in [node.name for node in ast.parse(plugin).body if isinstance(node, ast.ClassDef)]
    assert entry.get('base_class_type') == 'rqt_gui_py::Plugin'
