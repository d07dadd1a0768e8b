"""Holds the figures reached on the public recordings."""
import functools
from dataclasses import replace

import pytest

from edr_ros.beats.emd import detect_whole_record
from edr_ros.evaluation import published
from edr_ros.evaluation.datasets import find_entries
from edr_ros.evaluation.scores import BeatCounts, mean
from edr_ros.evaluation.studies import (
    beats_study,
    compare_study,
    ica_study,
    modulation_study,
    spline_study,
    ten_features_study,
    wavelet_study,
)
from edr_ros.evaluation.study import mean_figure, pooled

ALLOWANCE = 1.15  # how much worse than the paper's an error may be


@pytest.fixture(scope='module')
def records(shared):
    @functools.cache
    def read(dataset, every=1):
        return [entry.read() for entry in find_entries(shared / 'data' / dataset)[::every]]
    return read


def test_emd_on_capnobase(records):
    counts = sum((beats_study.score_beats(
        record, detect_whole_record(record.ecg, record.sample_rate_hz))
        for record in records('capnobase')), BeatCounts())
    sensitivity, predictivity, error_rate = counts.percents
    assert min(sensitivity, predictivity) >= 99.8
    assert error_rate <= ALLOWANCE * published.EMD[2]


def test_pan_tompkins_on_mit_bih(records):
    outcomes = [beats_study.measure(['pan_tompkins'], record) for record in records('mitdb', 4)]
    assert min(beats_study.total(outcomes, 'pan_tompkins').percents[:2]) >= 98.5


def test_ica_on_capnobase(records):
    outcomes = [ica_study.measure(record) for record in records('capnobase', 3)]
    paper = mean([published.ICA_BY_RECORD[outcome.record][1] for outcome in outcomes])
    assert pooled(outcomes, ica_study.POST_PROCESSED).mae <= paper
    assert pooled(outcomes, ica_study.TIME_DOMAIN).mae > 5


def test_am_qr_on_fantasia(records, monkeypatch):
    monkeypatch.setattr(ten_features_study, 'SAMPLE_RATES_HZ', {})
    monkeypatch.setattr(ten_features_study, 'NOISE_DB', {})
    outcomes = [ten_features_study.measure(record) for record in records('fantasia')]
    assert mean_figure(outcomes, 'am_qr correlation raw') >= 0.75
    assert mean_figure(outcomes, 'am_qr mason raw') <= 1.30
    assert mean_figure(outcomes, 'am_qr ar raw') <= ALLOWANCE * 2.47


def test_spline_on_fantasia(records, monkeypatch):
    monkeypatch.setattr(spline_study, 'FIRST_S', 600.0)
    rates = pooled([spline_study.measure(record) for record in records('fantasia')],
                   spline_study.FINAL)
    pearson, _, rmse = published.SPLINE[spline_study.FINAL]
    assert rates.rmse <= ALLOWANCE * rmse
    assert rates.pearson >= pearson / ALLOWANCE


def test_wavelet_on_bidmc(records):
    outcomes = [wavelet_study.measure(record) for record in records('bidmc')]
    table = wavelet_study.report(outcomes).tables[0]
    assert len(table.rows) == 3
    # The paper names two outliers, which weigh more in a part of its 53 records.
    outliers = [each for each in outcomes if each.record in ('bidmc05', 'bidmc27')]
    others = [each for each in outcomes if each not in outliers]
    for choice, _, mae in table.rows:
        assert mae.ours <= 1.3 * mae.paper
        whole = (2 * pooled(outliers, choice).mae + 51 * pooled(others, choice).mae) / 53
        assert whole <= ALLOWANCE * mae.paper


def test_modulation_on_marsh(records):
    outcomes = [modulation_study.measure(record) for record in records('marsh', 2)]
    assert pooled(outcomes, '30 s').right_percent >= 78


@pytest.mark.parametrize('method', ['am_qr', 'spline'])
def test_fast_breathing_is_seldom_given_a_calm_rate(records, method):
    fast = [replace(record, ecg=record.ecg[:20000], ppg=None).sped_up(1.9)
            for record in records('bidmc')]
    caught, missed, _ = pooled([compare_study.measure([method], each) for each in fast],
                               method).fast_percents
    assert missed <= 2
    assert caught >= 10
