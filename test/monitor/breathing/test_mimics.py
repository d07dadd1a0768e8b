"""What only looks like breathing, and breathing that is uneven, very fast or stopped."""
import numpy as np
import pytest

from benchmarks import trials
from edr_ros import Monitor, Status
from edr_ros.monitor.breathing.fusion.posterior import Posterior
from edr_ros.sensors.simulation.scenario import Change


def tone(ecg, hertz, size_mv):
    return size_mv * np.sin(2 * np.pi * hertz * np.arange(len(ecg)) / trials.RATE_HZ)


def beating(beats_per_minute, height_at, duration_s):
    """Beats of an R, an S and a T wave, whose height depends on their number and time."""
    times_s = np.arange(0, duration_s, 1 / trials.RATE_HZ)
    ecg = np.random.default_rng(0).normal(0, 0.008, len(times_s))
    for number, beat_s in enumerate(np.arange(0.3, duration_s, 60 / beats_per_minute)):
        for height, after_s, width_s in ((1, 0, 0.016), (-0.25, 0.03, 0.014), (0.25, 0.18, 0.05)):
            ecg += (height * height_at(number, beat_s)
                    * np.exp(-((times_s - beat_s - after_s) / width_s) ** 2))
    return ecg


@pytest.mark.parametrize('hertz', [5.5, 17.2, 22.4])
def test_a_vibration_that_beats_against_the_heart_does_not_hide_apnoea(hertz):
    ecg = trials.simulated_ecg(120, Change(60, {'breaths_per_minute': 0}), beats_per_minute=78)
    readings = Monitor(trials.RATE_HZ).push(ecg + tone(ecg, hertz, 0.05))
    assert readings[10].breaths_per_minute == pytest.approx(16, abs=1.5)
    assert all(each.rhythm_fading or each.status is Status.APNOEA for each in readings[16:])
    assert readings[-1].status is Status.APNOEA


@pytest.mark.parametrize('beats', [88, 97, 106])
def test_a_railways_hum_is_not_breathing(beats):
    ecg = trials.simulated_ecg(60, breaths_per_minute=24, beats_per_minute=beats,
                               amplitude_modulation=0.03, interval_modulation=0.003)
    readings = Monitor(trials.RATE_HZ).push(ecg + tone(ecg, 16.7, 0.08))[5:]
    assert [each.breaths_per_minute for each in readings] == pytest.approx([24] * 7, abs=2)


@pytest.mark.parametrize(('beats', 'size'), [(84, 0.15), (122, 0.15), (122, 0.05)])
def test_alternans_is_not_fast_breathing(beats, size):
    ecg = beating(beats, lambda number, time_s: (
        1 + size * (-1) ** number + 0.06 * np.sin(2 * np.pi * 22 / 60 * time_s)), 60)
    readings = Monitor(trials.RATE_HZ).push(ecg)
    assert not any(abs(each.breaths_per_minute - 22) > 2 for each in readings)
    assert readings[-1].status in (Status.OK, Status.NO_RHYTHM)
    assert not any(each.inexact_per_minute and each.inexact_per_minute[0] > 22
                   for each in readings)


@pytest.mark.parametrize(('breaths', 'beats'), [(70, 170), (88, 195)])
def test_it_reads_an_infant(breaths, beats):
    ecg = beating(beats, lambda _, time_s: 1 + 0.1 * np.sin(2 * np.pi * breaths / 60 * time_s), 45)
    reading = Monitor(trials.RATE_HZ).push(ecg)[-1]
    assert reading.breaths_per_minute == pytest.approx(breaths, abs=2)


@pytest.mark.parametrize('seed', range(3))
def test_uneven_breaths_are_counted_and_the_range_holds_their_rate(seed):
    marks_s = np.cumsum(np.random.default_rng(seed).uniform(2.5, 6.5, 40)) - 7
    ecg = beating(85, lambda _, time_s: 1 + 0.1 * np.cos(
        2 * np.pi * np.interp(time_s, marks_s, np.arange(40))), 90)
    readings = Monitor(trials.RATE_HZ).push(ecg)[5:]
    truths = [2 * np.ptp(np.interp([each.time_s - 30, each.time_s], marks_s, np.arange(40)))
              for each in readings]
    lows, highs = np.transpose([each.range_per_minute for each in readings])
    assert np.mean((lows <= truths) & (truths <= highs)) >= 0.9
    assert np.median(highs - lows) < 8


def test_a_posterior_with_two_peaks_gives_the_higher_and_not_their_mean():
    posterior = Posterior(np.eye(4)[0], np.array([0.7, 0.3]), np.array([14.0, 40.0]),
                          np.array([0.3, 0.3]))
    assert posterior.likeliest() == pytest.approx(14, abs=0.05)
    assert posterior.probability_near(40) == pytest.approx(0.3, abs=0.01)
    assert posterior.quantiles(0.35, 0.85) == pytest.approx([14, 40], abs=0.05)
