"""`edr convert`, and the progress bar that it shares with `edr analyze`."""
import os
import signal
import sys

import pytest
from recording_files import save, table

from edr_ros.cli import source_options
from edr_ros.cli.main import main
from edr_ros.pipeline import analyze
from edr_ros.recordings import EventSource, open_source

SCENE = """
duration_s: 40
casualties:
  - {id: A, breaths_per_minute: 36, beats_per_minute: 120}
  - {id: B, events: [{at_s: 12, observe: {walking: yes}}]}
"""


@pytest.fixture
def recording(tmp_path):
    return save(tmp_path, table('ecg\n', '{1}'))


def test_a_bag_gives_the_readings_and_colours_of_its_scenario(tmp_path, capsys):
    scene = save(tmp_path, SCENE, 'scene.yaml')
    assert main(['convert', str(scene), str(tmp_path / 'bag')]) == 0
    assert capsys.readouterr().out.endswith('bag: 40 s, 2 casualties, 401 messages\n')
    direct, replayed = ([(round(row.time_s, 5), row.casualty_id, repr(row.reading), row.assessment)
                         for row in analyze(open_source(path).events())]
                        for path in (scene, tmp_path / 'bag'))
    assert len(direct) == 16
    assert replayed == direct


def test_the_flags_reach_the_bag(tmp_path, recording):
    assert main(['convert', str(recording), str(tmp_path / 'bag'), '--sample-rate', '125',
                 '--casualty-id', 'A1', '--storage', 'mcap', '--namespace', 'robot1/']) == 0
    chunk = next(open_source(tmp_path / 'bag/bag.mcap').events())
    assert (chunk.casualty_id, chunk.sample_rate_hz) == ('A1', 125)
    assert 'name: /robot1/ecg' in (tmp_path / 'bag/metadata.yaml').read_text()


@pytest.mark.parametrize(('flags', 'cause'), [
    ([], 'Pass --sample-rate'), (['--sample-rate', '250', '--namespace', '1 a'], 'no ROS name')])
def test_bad_input_leaves_nothing(tmp_path, recording, capsys, flags, cause):
    assert main(['convert', str(recording), str(tmp_path / 'bag'), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [recording]


def test_being_terminated_leaves_nothing(tmp_path, recording, monkeypatch):
    def events():
        yield from open_source(recording, sample_rate_hz=250).events()
        os.kill(os.getpid(), signal.SIGTERM)

    monkeypatch.setattr('edr_ros.cli.convert.source_from', lambda args: EventSource(events, None))
    with pytest.raises(SystemExit):
        main(['convert', str(recording), str(tmp_path / 'bag')])
    assert list(tmp_path.iterdir()) == [recording]


@pytest.mark.parametrize('terminal', [True, False])
def test_progress_shows_only_in_a_terminal(recording, capsys, monkeypatch, terminal):
    monkeypatch.setattr(source_options, '_REDRAW_S', 0)
    monkeypatch.setattr(sys.stderr, 'isatty', lambda: terminal)
    source = open_source(recording, sample_rate_hz=250)
    assert len(list(source_options.with_progress(source))) == 30
    shown = capsys.readouterr().err
    assert ('50%' in shown and shown.endswith('\x1b[K\r')) if terminal else not shown
