import math

import numpy as np
import pytest

from edr_ros.evaluation.labelled_record import Record, windows
from edr_ros.evaluation.scores import BeatCounts, Rates, waveform_correlation
from edr_ros.evaluation.tables import ResultTable, VersusPaper

NAN = math.nan


def test_rate_figures_by_hand():
    rates = Rates.of([(5, 10, 11), (10, 20, 17), (15, 40, 42), (20, 35, NAN), (25, NAN, 12)])
    assert (rates.coverage_percent, rates.right_percent, rates.wrong_percent) == (75, 50, 25)
    assert (rates.mae, rates.rmse) == pytest.approx((2, math.sqrt(14 / 3)))
    assert rates.error_percent == pytest.approx(10)
    assert rates.bland_altman == pytest.approx((0, -1.96 * math.sqrt(7), 1.96 * math.sqrt(7)))
    assert (rates.pearson, rates.spearman) == pytest.approx((0.9888, 1), abs=1e-4)


def test_fast_breathing_is_caught_missed_withheld_or_invented():
    pairs = [(32, 31), (40, 30), (40, NAN), (50, 50), (28, 31), (15, 15), (30, 10)]
    assert Rates.of((0, *pair) for pair in pairs).fast_percents == (50, 25, 50)


@pytest.mark.parametrize('rows', [[], [(5, 10, NAN)]])
def test_no_answers_give_no_figures(rows):
    rates = Rates.of(rows)
    assert np.isnan([rates.mae, rates.rmse, rates.pearson, rates.spearman,
                     *rates.bland_altman]).all()


def test_a_label_matches_one_detection_only():
    counts = BeatCounts.matching(np.array([1.0, 2, 3, 4]), np.array([0.9, 1.1, 2.2, 3, 4.1]))
    assert counts == BeatCounts(found=3, missed=1, false=2)
    assert counts.percents == (75, 60, 75)


def test_waveform_correlation_ignores_lag_sign_and_scale():
    wave = np.sin(np.arange(160) / 3)
    assert waveform_correlation(wave, 5 - 3 * np.roll(wave, 4)) > 0.95
    assert math.isnan(waveform_correlation(wave, 0 * wave))


def test_a_certain_reference_needs_whole_clean_and_agreeing_labels():
    def labelled(*intervals_s, **more):
        marks = tuple(np.arange(4, 100, interval_s) for interval_s in intervals_s)
        return Record('x', 100, np.zeros(10000), breaths_s=marks, **more)

    assert labelled(4, 3.75).certain_rate((11, 41)) == pytest.approx(15.5)
    assert labelled(4).reference_rate((0, 30)) == pytest.approx(15)
    assert labelled(4).sped_up(2).certain_rate((5, 35)) == pytest.approx(30)
    assert np.isnan([labelled(4).certain_rate((0, 30)), labelled(4, 3).certain_rate((11, 41)),
                     labelled(4, breath_artefacts=((20, 21),)).certain_rate((11, 41)),
                     labelled(4).reference_rate((90, 120))]).all()


def test_only_whole_windows_count():
    assert windows(70, 30, 20) == [(0, 30), (20, 50), (40, 70)]
    assert windows(29, 30) == []


def test_a_table_keeps_names_as_text(tmp_path):
    table = ResultTable('t', 'Title', ('record', 'MAE'), [('=1\x1b', VersusPaper(-0.5, NAN))])
    assert table.text().splitlines()[-1].split() == ['=1\\x1b', '-0.50', '(-)']
    table.write_csv(tmp_path / 't.csv')
    assert (tmp_path / 't.csv').read_text().split('\n')[:2] == ['record,MAE,MAE (paper)',
                                                                "'=1\\x1b,-0.5,"]
