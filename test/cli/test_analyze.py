import csv
import io
import json

import numpy as np
import pytest

from edr_ros.cli.main import main
from edr_ros.sensors.simulation import Body, Scenario, Subject, play


def recording(tmp_path, duration_s=60, name='ecg.csv'):
    chunks = play(Scenario(duration_s, (Subject('a', Body(36, 120)),)))
    millivolts = np.concatenate([chunk.millivolts for chunk in chunks])
    np.savetxt(tmp_path / name, np.column_stack([np.arange(len(millivolts)) / 250, millivolts]),
               '%.5f', ',', header='time_s,ecg', comments='')
    return str(tmp_path / name)


def test_jsonl(tmp_path, capsys):
    assert main(['analyze', recording(tmp_path), '--format', 'jsonl']) == 0
    first, *_, last = map(json.loads, capsys.readouterr().out.splitlines())
    assert list(first)[:6] == ['time_s', 'casualty_id', 'breaths_per_minute', 'beats_per_minute',
                               'status', 'colour']
    assert (first['breaths_per_minute'], first['status'], first['colour']) == (
        None, 'warming_up', 'unknown')
    assert (last['time_s'], last['casualty_id'], last['colour']) == (60, 'ecg', 'red')
    assert last['breaths_per_minute'] == pytest.approx(36, abs=1.5)


def test_csv_is_safe_in_a_spreadsheet_and_a_child_has_other_limits(tmp_path, capsys):
    main(['analyze', recording(tmp_path), '--format', 'csv', '--casualty-id', '=1+1', '--child'])
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert (rows[0]['breaths_per_minute'], rows[-1]['casualty_id'], rows[-1]['colour']) == (
        '', "'=1+1", 'yellow')


def test_the_table_keeps_escape_codes_out_of_the_terminal(tmp_path, capsys):
    main(['analyze', recording(tmp_path), '--casualty-id', '\x1b[2J'])
    output = capsys.readouterr().out
    assert '\x1b' not in output
    assert 'above 30' in output.splitlines()[-1]


@pytest.mark.parametrize(('duration_s', 'code'), [(3, 2), (7, 0)])
def test_too_short(tmp_path, capsys, duration_s, code):
    assert main(['analyze', recording(tmp_path, duration_s)]) == code
    assert 'too short' in capsys.readouterr().err


def test_a_misspelt_method(tmp_path, capsys):
    assert main(['analyze', recording(tmp_path, 6), '--method', 'fuson']) == 2
    assert "Did you mean 'fusion'?" in capsys.readouterr().err


def test_plot_takes_a_picture_or_names_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(['analyze', '--plot', recording(tmp_path, 30)]) == 0
    assert (tmp_path / 'ecg-report.png').read_bytes().startswith(b'\x89PNG')


@pytest.mark.parametrize(('flags', 'words'), [
    ([], 'nothing to report'), (['--position', '1'], 'X Y'),
    (['--capillary-refill', '-1'], 'capillary_refill_s'),
    (['--walking', 'yes', '--timeout', '0'], '--timeout')])
def test_a_bad_observation_is_refused_before_ros_starts(capsys, flags, words):
    assert main(['observe', 'A1', *flags]) == 2
    assert words in capsys.readouterr().err
