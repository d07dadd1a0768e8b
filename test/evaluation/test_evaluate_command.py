"""`edr evaluate` on made-up records, saved as the datasets and users save them."""
import csv
import os
import sys
from operator import attrgetter

import numpy as np
import pytest
import wfdb
from plain_ecg import plain_ecg

from edr_ros.cli.main import main
from edr_ros.evaluation.datasets import find_entries
from edr_ros.evaluation.parallel import Job, measure_all

ECG = plain_ecg(15, duration_s=130)


@pytest.fixture(scope='module')
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp('evaluate')
    np.savetxt(root / 'mine.csv', np.column_stack([ECG.millivolts, ECG.chest]), '%.4f', ',',
               header='ecg,belt', comments='')
    np.savetxt(root / 'short.csv', ECG.millivolts[:2500], '%.4f')
    np.savetxt(root / 'beats.txt', ECG.beats / 250)
    breaths = '\r\n'.join(f'{time_s},0' for time_s in range(1, 130, 4))
    (root / 'breaths.txt').write_text(f'Zeit\r\n{breaths}\r\n', encoding='utf-16')
    fantasia = root / 'download' / 'fantasia-database-1.0.0'
    fantasia.mkdir(parents=True)
    for name in ('f2y01', 'f2o01'):
        signals = np.column_stack([ECG.chest, ECG.millivolts, 0 * ECG.chest])
        signals[5000:5010] = np.nan
        wfdb.wrsamp(name, 250, ['mV'] * 3, ['RESP', 'ECG', 'BP'], signals, fmt=['16'] * 3,
                    adc_gain=[2000] * 3, baseline=[0] * 3, write_dir=str(fantasia))
    return root


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def evaluate(line, *more):
    return main(['evaluate', *line.split(), *map(str, more)])


def read_rows(path):
    with path.open() as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


@pytest.mark.parametrize(('study', 'table', 'row', 'column', 'expected', 'margin'), [
    ('emd', 'totals', 'online', 'Se %', 100, 0),
    ('beats', 'detectors', 'pan_tompkins', '+P %', 100, 0),
    ('ica', 'mae', 'mean', 'post-processing', 0, 0.2),
    ('ten-features', 'correlation', '20 dB', 'am_qr', 1, 0.1),
    ('wavelet', 'mae', 'ECG', 'MAE', 0, 0.2),
    ('modulation', 'lengths', '60 s', 'error %', 0, 1),
    ('spline', 'agreement', 'spline', 'RMSE', 0, 1),
    ('compare --method am_qr spline', 'triage', 'am_qr', 'right', 100, 0)])
def test_each_study_scores_and_draws_an_own_recording(tmp_path, study, table, row, column,
                                                      expected, margin):
    assert evaluate(f'{study} --sample-rate 250 mine.csv --respiration belt --beats beats.txt',
                    '--output', tmp_path) == 0
    rows = read_rows(tmp_path / f'{study.split()[0]}-own-recording-{table}.csv')
    assert float(rows[row][column]) == pytest.approx(expected, abs=margin)
    pictures = list(tmp_path.glob('*.png'))
    assert pictures
    assert all(picture.read_bytes().startswith(b'\x89PNG') for picture in pictures)


def test_breath_times_are_the_reference_and_speed_scales_them(tmp_path):
    evaluate('compare mine.csv --sample-rate 250 --breaths breaths.txt --method am_qr --speed 1.5',
             '--output', tmp_path)
    window = read_rows(tmp_path / 'compare-own-recording-windows.csv')['own recording']
    assert float(window['reference']) == 22.5
    assert float(window['estimate']) == pytest.approx(22.5, abs=0.5)


def test_fantasia_is_found_in_physionets_layout(folder):
    entries = find_entries(folder / 'download')
    assert [(entry.dataset, entry.name) for entry in entries] == [('Fantasia', 'f2o01'),
                                                                  ('Fantasia', 'f2y01')]
    np.testing.assert_allclose(entries[0].read().respiration[:5000], ECG.chest[:5000], atol=1e-3)


def test_two_processes_print_what_one_does(capsys):
    evaluate('wavelet download --jobs 1')
    alone = capsys.readouterr().out
    evaluate('wavelet download --jobs 2')
    assert capsys.readouterr().out == alone
    assert 'Fantasia: 2 of 40 records' in alone


def test_workers_leave_their_callers_environment_as_it_was(folder, monkeypatch):
    monkeypatch.delenv('MKL_NUM_THREADS', raising=False)
    jobs = [Job(entry) for entry in find_entries(folder / 'download')]
    assert measure_all(attrgetter('name'), jobs, 2) == ['f2o01', 'f2y01']
    assert 'MKL_NUM_THREADS' not in os.environ


def test_a_detector_without_its_package_is_left_out(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, 'PyEMD.EMD', None)
    assert evaluate('beats mine.csv --sample-rate 250 --beats beats.txt') == 0
    shown = capsys.readouterr()
    assert 'EMD-signal' in shown.err
    assert 'pan_tompkins' in shown.out


@pytest.mark.parametrize(('line', 'message'), [
    ('ica nowhere', 'no such file'),
    ('ica mine.csv', '--breaths, --respiration or --beats'),
    ('ica download --channel ECG', 'do not apply to a dataset'),
    ('ica download --records f2y1', "Did you mean 'f2y01'"),
    ('ica download --speed 1 2', 'one for each'),
    ('ica download --speed nan', '--speed must be'),
    ('ica download --jobs 0', '--jobs must be'),
    ('ica download --output mine.csv', 'File exists'),
    ('emd download --jobs 1', 'f2o01: this study needs labelled beats'),
    ('compare download --method am_rq', 'Did you mean'),
    ('ica mine.csv --breaths breaths.txt', '--sample-rate'),
    ('ica mine.csv --sample-rate 250 --respiration nose', 'Pass --respiration'),
    ('ica mine.csv --sample-rate 250 --beats beats.txt', 'needs labelled breaths'),
    ('spline mine.csv --sample-rate 250 --breaths breaths.txt', 'needs a respiration signal'),
    ('ica short.csv --sample-rate 250 --respiration 0', 'at least 30 s'),
    ('wavelet mine.csv --sample-rate 1000 --respiration belt', 'too short for this study')])
def test_a_mistake_is_named(capsys, line, message):
    assert evaluate(line) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(('text', 'message'), [
    ('1\n5\nabc\n', 'line 3'), ('time\n', 'at least two'), ('5\n1\n', 'later than'),
    ('250\n1250\n', 'Give seconds'), ('1\nnan\n', 'line 2 is not')])
def test_a_bad_file_of_times_is_explained(tmp_path, capsys, text, message):
    (tmp_path / 'times').write_text(text)
    assert evaluate('wavelet mine.csv --sample-rate 250 --breaths', tmp_path / 'times') == 2
    assert message in capsys.readouterr().err


def test_a_damaged_record_is_named(tmp_path, capsys):
    (tmp_path / '0009_8min.mat').write_bytes(b'not MATLAB')
    assert evaluate('emd', tmp_path) == 2
    assert '0009_8min.mat: the CapnoBase record is cut short' in capsys.readouterr().err
