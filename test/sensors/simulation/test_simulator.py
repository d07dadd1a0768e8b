import numpy as np
import pytest
from scipy import signal

from edr_ros.monitor.chunk import EcgChunk
from edr_ros.sensors.simulation import Body, Change, Scenario, Subject, play
from edr_ros.sensors.simulation.playback import due_s
from edr_ros.triage.observation import Observation

RATE_HZ = 250
CLEAN = {'noise_mv': 0, 'baseline_mv': 0, 'amplitude_modulation': 0, 'interval_modulation': 0}


def ecg(seed=0, duration_s=120, chunk_s=0.2, **body):
    scenario = Scenario(duration_s, (Subject('a', Body(**body)),), seed=seed)
    return np.concatenate([chunk.millivolts for chunk in play(scenario, chunk_s)])


def peaks(millivolts):
    return signal.find_peaks(millivolts, height=0.6 * millivolts.max(), distance=0.2 * RATE_HZ)[0]


def dominant_per_minute(times_s, values):
    rates = np.arange(8, 35, 0.1)
    power = signal.lombscargle(times_s, values - values.mean(), rates * np.pi / 30)
    return rates[np.argmax(power)]


def test_the_seed_decides_the_samples_and_the_chunk_size_does_not():
    assert np.array_equal(ecg(1, 10), ecg(1, 10, chunk_s=0.07))
    assert not np.array_equal(ecg(1, 10), ecg(2, 10))
    assert len(ecg(1, 10.5)) == 10.5 * RATE_HZ


@pytest.mark.parametrize('beats_per_minute', [30, 80, 220])
def test_heart_rate(beats_per_minute):
    found = peaks(ecg(beats_per_minute=beats_per_minute))
    assert len(found) / 2 == pytest.approx(beats_per_minute, abs=1.5)


@pytest.mark.parametrize('modulation',
                         ['amplitude_modulation', 'interval_modulation', 'baseline_mv'])
def test_each_modulation_carries_the_breathing_rate(modulation):
    millivolts = ecg(breaths_per_minute=22, **{**CLEAN, modulation: 0.1})
    found = peaks(millivolts)
    series = np.diff(found) if modulation == 'interval_modulation' else millivolts[found[1:]]
    assert dominant_per_minute(found[1:] / RATE_HZ, series * 1.0) == pytest.approx(22, abs=1)


def test_apnoea_leaves_beats_without_modulation():
    breathing, still = (ecg(breaths_per_minute=rate, noise_mv=0) for rate in (16, 0))
    heights = [np.diff(each[peaks(each)]).std() for each in (breathing, still)]
    assert heights[1] < heights[0] / 4


def test_ectopic_beats_are_early_and_followed_by_a_pause():
    intervals_s = np.diff(peaks(np.abs(ecg(ectopic_share=0.1, **CLEAN)))) / RATE_HZ
    early = np.flatnonzero(intervals_s[:-1] < 0.55)
    assert 5 < len(early) < 30
    assert np.all(intervals_s[early + 1] > 0.9)


def test_fibrillation_and_asystole_have_no_beats():
    frequencies_hz, power = signal.welch(ecg(fibrillation=True), RATE_HZ, nperseg=1000)
    assert power[(frequencies_hz > 3) & (frequencies_hz < 8)].sum() > 0.9 * power.sum()
    assert np.ptp(ecg(beats_per_minute=0, breaths_per_minute=0)) < 0.25


def test_motion_has_the_size_asked_for():
    assert ecg(beats_per_minute=0, motion_mv=0.5).std() == pytest.approx(0.5, rel=0.15)


def test_a_change_is_gradual():
    subject = Subject('a', changes=(Change(10, {'breaths_per_minute': 36.0}, over_s=10),))
    assert [subject.body_at(at_s).breaths_per_minute for at_s in (9, 15, 99)] == [16, 26, 36]


def test_events_come_in_order_with_lead_off_and_radio_gaps():
    changes = (Change(4, {'radio_lost': True}), Change(6, {'radio_lost': False, 'lead_off': True}))
    scenario = Scenario(8, (Subject('a', changes=changes, start_s=2), Subject('b')),
                        (Observation('a', 3),))
    events = list(play(scenario, chunk_s=1))
    assert [due_s(event) for event in events] == sorted(map(due_s, events))
    assert [(event.time_s, event.first_sample, event.lead_off) for event in events
            if isinstance(event, EcgChunk) and event.casualty_id == 'a'] == [
        (2, 0, False), (3, 250, False), (6, 1000, True), (7, 1250, True)]


def added(*changes, **body):
    """What some artefacts add to the same casualty's ECG."""
    scenario = Scenario(20, (Subject('a', Body(**body), changes),))
    return np.concatenate([chunk.millivolts for chunk in play(scenario)]) - ecg(duration_s=20)


@pytest.mark.parametrize('event', [{'jolt_mv': 5.0}, {'shock': True}])
def test_a_jolt_or_a_shock_happens_once_for_each_event(event):
    high = added(Change(3, event), Change(11.5, event, over_s=5)).reshape(20, -1).max(axis=1) > 3
    assert (np.flatnonzero(np.diff(high * 1) > 0) + 1).tolist() == [3, 12]
    assert not high[-1]


@pytest.mark.parametrize(('body', 'hertz', 'swing_mv'), [
    ({'compressions_per_minute': 120.0, 'compressions_mv': 3.0}, 2, 3),
    ({'vibration_hz': 9.0, 'vibration_mv': 0.5}, 9, 1.1), ({'tremor_mv': 1.0}, 5, 2.5)])
def test_a_steady_artefact_has_its_rate_and_size(body, hertz, swing_mv):
    artefact = added(**body)
    frequencies_hz, power = signal.periodogram(artefact, RATE_HZ)
    assert frequencies_hz[power.argmax()] == pytest.approx(hertz, abs=0.4)
    assert np.ptp(artefact) == pytest.approx(swing_mv, rel=0.15)
