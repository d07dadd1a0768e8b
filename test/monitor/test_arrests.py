"""Someone in whom no heartbeat can be found never looks calm, whatever came before."""
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.trials import RATE_HZ, simulated_ecg, triaged, with_lost_messages
from edr_ros import Monitor, Status, pipeline
from edr_ros.monitor.chunk import cut
from edr_ros.monitor.streams.patch import Patch
from edr_ros.monitor.streams.ward import Ward
from edr_ros.sensors.simulation import Body, Change, Scenario, Subject, play
from edr_ros.triage.attention import Attention
from edr_ros.triage.observation import Colour, Findings, Observation

STOPPED = {'beats_per_minute': 0, 'breaths_per_minute': 0}
RED = {Status.NO_BEATS, Status.FIBRILLATION}
ALARMS = {*RED, Status.NO_HEARTBEAT, Status.UNREADABLE, Status.COMPRESSIONS}

# Steady artefacts, through which a beat would still be seen.
STEADY = {'none': {}, 'stretcher': {'vibration_hz': 1.8, 'vibration_mv': 0.25},
          'ambulance': {'vibration_hz': 12.0, 'vibration_mv': 0.1, 'motion_mv': 0.06},
          'rotor': {'vibration_hz': 5.4, 'vibration_mv': 0.15},
          'blades': {'vibration_hz': 21.0, 'vibration_mv': 0.3}}
FOOTFALLS = {'vibration_hz': 1.7, 'knock_mv': 0.3}
# What a spell of the history does to the body, or to the stream.
SPELLS = {**STEADY, 'jolt': {'jolt_mv': 15.0}, 'shock': {'shock': True},
          'motion': {'motion_mv': 1.5}, 'hiss': {'noise_mv': 1.0}, 'tremor': {'tremor_mv': 1.0},
          'compressions': {'compressions_per_minute': 110.0}, 'lead off': {'lead_off': True},
          'gap': {'radio_lost': True}, 'constant': {'gain': 0.0}, 'restart': {}, 'turn': {},
          'new monitor': {}, 'footfalls': FOOTFALLS}
BREAKS = ('restart', 'turn', 'new monitor')
TURN_S = 300.0  # that a sensor is away while others have its link


def scene(duration_s, *changes, seed=0, sample_rate_hz=RATE_HZ, **body):
    subject = Subject('A', Body(**body), changes, sample_rate_hz=sample_rate_hz)
    return list(play(Scenario(duration_s, (subject,), seed=seed), chunk_s=1))


def rows_of(*arguments, **keywords):
    return list(pipeline.analyze(scene(*arguments, **keywords)))


def statuses(rows, from_s=0.0):
    return {row.reading.status for row in rows if row.time_s >= from_s}


def is_red(rows, from_s):
    return {row.assessment.colour for row in rows if row.time_s >= from_s} == {Colour.RED}


def is_urgent(row):
    return row.assessment.attention is Attention.URGENT


def interrupted(chunks, at_s, kind):
    """The stream with its count back at zero from that time, or with a long wait there.

    Under another patch id it gets a monitor that remembers nothing, as after the node's restart.
    """
    def moved(chunk):
        if kind == 'new monitor':
            return replace(chunk, patch_id=f'{chunk.patch_id} from {at_s}')
        if kind == 'turn':
            return replace(chunk, time_s=chunk.time_s + TURN_S, first_sample=chunk.first_sample
                           + round(TURN_S * chunk.sample_rate_hz))
        return replace(chunk, first_sample=chunk.first_sample - later[0].first_sample)

    later = [chunk for chunk in chunks if chunk.time_s >= at_s]
    return [*chunks[:len(chunks) - len(later)], *map(moved, later)]


spells = st.lists(st.tuples(st.sampled_from(sorted(SPELLS)), st.integers(1, 15)), max_size=3)


@settings(max_examples=60)
@given(had_beats=st.booleans(), before=spells, after=spells, seed=st.integers(0, 99),
       ending=st.sampled_from([*STEADY, 'constant', 'motion', 'hiss', 'compressions',
                               'footfalls']),
       rate_hz=st.sampled_from([125.0, 130.0, 250.0]), gain=st.sampled_from([-1, 0.5, 1, 2]))
def test_no_history_hides_an_arrest(had_beats, before, after, seed, ending, rate_hz, gain):
    names = {ending, *(name for name, _ in before + after)}
    # Footfalls are told from beats only by a monitor that knows this heart's own.
    assume('footfalls' not in names or (had_beats and 'new monitor' not in names))
    body, changes, breaks, time_s = Body(gain=gain), [], [], 15
    for name, length_s in [*before, ('arrest', 0), *after]:
        values = STOPPED if name == 'arrest' else SPELLS[name]
        changes.append(Change(time_s, values))
        if name in BREAKS:
            breaks.append((time_s, name))
        time_s += length_s
        if name != 'arrest':
            changes.append(Change(time_s, {key: getattr(body, key) for key in values}))
    chunks = scene(time_s + 80, *changes, Change(time_s, SPELLS[ending]), seed=seed, gain=gain,
                   sample_rate_hz=rate_hz, **({} if had_beats else STOPPED))
    for at_s, kind in reversed(breaks):
        chunks = interrupted(chunks, at_s, kind)
        time_s += TURN_S * (kind == 'turn')
    rows = list(pipeline.analyze(chunks))

    alarmed = [row for row in rows if row.time_s >= time_s + 70]
    assert alarmed
    assert statuses(alarmed) <= ALARMS
    assert all(map(is_urgent, alarmed))
    assert all(math.isnan(row.reading.beats_per_minute) for row in alarmed)
    assert all(math.isnan(row.reading.breaths_per_minute)
               for row in rows if row.time_s >= time_s + 30)
    if had_beats and ending in (*STEADY, 'constant'):
        assert is_red(rows, time_s + 25)


@pytest.mark.parametrize('onset', ['jolt', 'shock', 'constant', 'gap', 'lead off', 'motion'])
def test_a_walker_whose_heart_stops_untidily_is_red(onset):
    ended = {key: getattr(Body(), key) for key in SPELLS[onset]}
    chunks = scene(70, Change(31, {**STOPPED, **SPELLS[onset]}), Change(35, ended))
    rows = list(pipeline.analyze([Observation('A', findings=Findings(walking=True)), *chunks]))
    assert rows[5].assessment.colour is Colour.GREEN
    assert is_red(rows, 60)
    assert statuses(rows, 60) == {Status.NO_BEATS}


@pytest.mark.parametrize('kind', ['restart', 'turn'])
def test_an_arrest_while_the_stream_is_broken_is_red(kind):
    rows = list(pipeline.analyze(interrupted(scene(60, Change(30, STOPPED)), 30, kind)))
    assert statuses(rows, rows[-1].time_s - 10) == {Status.NO_BEATS}


@pytest.mark.parametrize('artefact', STEADY)
def test_an_arrest_across_a_restart_of_the_monitor_is_red(artefact):
    chunks = scene(60, Change(30, STOPPED), **STEADY[artefact])
    rows = list(pipeline.analyze(interrupted(chunks, 30, 'new monitor')))
    assert statuses(rows, 55) == {Status.NO_HEARTBEAT}
    assert is_red(rows, 55)


@pytest.mark.parametrize('from_s', [0, 30, 50])
@pytest.mark.parametrize('seed', range(3))
def test_footfalls_on_a_still_heart_are_not_its_beats(from_s, seed):
    rows = rows_of(100, *sorted([Change(30, STOPPED), Change(from_s, FOOTFALLS)],
                                key=lambda change: change.at_s), seed=seed, noise_mv=0.004)
    assert not statuses(rows[:6]) & ALARMS
    assert statuses(rows, 60) <= ALARMS
    assert all(is_urgent(row) and math.isnan(row.reading.beats_per_minute) for row in rows[11:])


@pytest.mark.parametrize('seed', range(3))
def test_beats_that_only_shrink_are_not_footfalls(seed):
    rows = rows_of(70, Change(30, {'gain': -0.25}), seed=seed, beats_per_minute=105)
    assert not statuses(rows) & ALARMS
    assert rows[-1].reading.beats_per_minute == pytest.approx(105, abs=4)


def test_a_patch_whose_place_was_freed_is_still_known_to_have_had_beats():
    ward, found = Ward(lambda: Patch('fusion'), 1, print), []
    for chunk in interrupted(scene(50, Change(30, STOPPED)), 30, 'turn'):
        ward.forget_silent(chunk.time_s - 60)
        ward.offer(chunk, chunk.time_s, chunk.time_s)
        found += ward.serve(chunk.time_s)[1]
    assert found[-1].reading.status is Status.NO_BEATS


@pytest.mark.parametrize('artefact', STEADY)
def test_a_patch_put_on_a_still_heart_finds_no_heartbeat(artefact):
    rows = rows_of(60, **STOPPED, **STEADY[artefact])
    assert statuses(rows, 25) == {Status.NO_HEARTBEAT}
    assert not any('pause' in row.reading.heart_events for row in rows)


@pytest.mark.parametrize('artefact', STEADY)
@pytest.mark.parametrize('seed', range(2))
def test_a_heart_that_beats_through_a_steady_artefact_is_counted(artefact, seed):
    rows = rows_of(45, seed=seed, **STEADY[artefact])
    assert not statuses(rows) & ALARMS
    assert rows[-1].reading.beats_per_minute == pytest.approx(80, abs=4)


def test_a_still_heart_is_found_through_lost_messages():
    ecg = with_lost_messages(simulated_ecg(70, Change(30, STOPPED)), RATE_HZ, 0.2,
                             np.random.default_rng(0))
    assert statuses(triaged(ecg, RATE_HZ), 55) == {Status.NO_BEATS}


def test_noise_is_urgent_after_a_minute_and_until_beats_are_back():
    rows = rows_of(150, Change(20, {'noise_mv': 2.0}), Change(95, {'radio_lost': True}),
                   Change(110, {'radio_lost': False}), Change(125, {'noise_mv': 0.01}))
    assert {row.reading.status for row in rows if 25 < row.time_s < 80} == {Status.NOISY}
    assert {row.reading.status for row in rows if 85 <= row.time_s <= 125} == {Status.UNREADABLE}
    assert not statuses(rows, 135) & ALARMS
    assert Colour.RED not in {row.assessment.colour for row in rows}


def test_a_flickering_lead_off_flag_does_not_hide_an_arrest():
    flickers = [Change(at_s + off_s, {'lead_off': not off_s})
                for at_s in range(39, 150, 30) for off_s in (0, 1)]
    rows = rows_of(150, Change(20, {**STOPPED, 'noise_mv': 1.0}), *flickers)
    assert statuses(rows, 120) == {Status.UNREADABLE, Status.LEAD_OFF}


@pytest.mark.parametrize('loose', ['open input', 'rail'])
def test_electrodes_that_touch_nothing_are_urgent_and_not_red(loose):
    ecg = simulated_ecg(70)
    times_s = np.arange(40 * RATE_HZ) / RATE_HZ
    tone = 0.003 * np.sin(2 * np.pi * 25 * times_s)
    ecg[-len(times_s):] = 5.0 if loose == 'rail' else np.random.default_rng(0).normal(tone, 4e-4)
    rows = list(triaged(ecg, RATE_HZ))
    assert statuses(rows, 55) == {Status.UNREADABLE}
    assert not statuses(rows) & RED


@pytest.mark.parametrize(('body', 'status'), [
    ({'steps_per_minute': 110.0}, Status.UNREADABLE),
    ({'vibration_hz': 1.8, 'vibration_mv': 0.35}, Status.NO_BEATS)], ids=['walking', 'carried'])
def test_only_an_upright_walker_is_spared_the_red(body, status):
    rows = rows_of(100, Change(30, STOPPED), accelerometer=True, **body)
    assert math.isfinite(rows[-1].reading.motion.steps_per_minute)
    assert statuses(rows) & ALARMS == {status}


@pytest.mark.parametrize('beats_per_minute', [5, 7, 9, 10, 12, 14])
@pytest.mark.parametrize('from_s', [0, 30])
def test_a_heart_near_standstill_is_red(beats_per_minute, from_s):
    rows = rows_of(from_s + 70, Change(from_s, {'beats_per_minute': beats_per_minute}))
    assert is_red(rows, from_s + 40)
    rates = [row.reading.beats_per_minute for row in rows if row.time_s >= from_s + 40]
    assert np.nanmedian(rates) == pytest.approx(beats_per_minute, abs=1)


@pytest.mark.parametrize(('beating_s', 'pause_s'), [(2, 5), (3, 6), (5, 6)])
def test_repeated_pauses_are_a_slow_heart(beating_s, pause_s):
    changes = [Change(start_s + after_s, {'beats_per_minute': rate})
               for start_s in range(20, 90, beating_s + pause_s)
               for after_s, rate in ((0, 0), (pause_s, 70))]
    assert is_red(rows_of(90, *changes), 70)


@pytest.mark.parametrize('j_wave_mv', [0.4, 0.7, 1.0])
@pytest.mark.parametrize('seed', range(2))
def test_the_j_waves_of_hypothermia_are_not_beats(j_wave_mv, seed):
    rows = rows_of(45, seed=seed, beats_per_minute=32, breaths_per_minute=8, j_wave_mv=j_wave_mv)
    assert rows[-1].reading.beats_per_minute == pytest.approx(32, abs=2)
    assert is_red(rows, 35)


@pytest.mark.parametrize('tremor_mv', [0.5, 0.8, 1.2])
@pytest.mark.parametrize('rate_hz', [125.0, 250.0])
def test_a_tremor_larger_than_the_qrs_is_not_fibrillation(tremor_mv, rate_hz):
    rows = rows_of(70, Change(20, {'tremor_mv': tremor_mv}), sample_rate_hz=rate_hz)
    assert Colour.RED not in {row.assessment.colour for row in rows}
    assert not any(abs(row.reading.beats_per_minute - 80) > 8 for row in rows)


@pytest.mark.parametrize('body', [
    STOPPED, {**STOPPED, 'compressions_mv': 5.0}, {'beats_per_minute': 50, 'compressions_mv': 3.0},
    {'compressions_mv': 0.0, 'accelerometer': True}], ids=['still', 'large', 'beating', 'unseen'])
def test_compressions_are_named_through_their_breaks_and_give_no_rates(body):
    changes = [Change(start_s + after_s, {'compressions_per_minute': rate})
               for start_s in (20, 43, 66) for after_s, rate in ((0, 110), (18, 0))]
    rows = [row for row in rows_of(85, Change(20, body), *changes,
                                   accelerometer='accelerometer' in body) if row.time_s >= 35]
    assert statuses(rows) == {Status.COMPRESSIONS}
    assert np.isnan([(row.reading.beats_per_minute, row.reading.breaths_per_minute)
                     for row in rows]).all()


@pytest.mark.parametrize(('steps', 'status'), [(0.0, True), (110.0, False)])
def test_compressions_are_told_from_steps_with_no_axis_given(steps, status):
    chunks = scene(20, accelerometer=True, steps_per_minute=steps, compressions_mv=0.0,
                   compressions_per_minute=110.0 - steps)
    rows_g = np.concatenate([each.rows_g for chunk in chunks for each in chunk.acceleration])
    ecg = np.concatenate([chunk.millivolts for chunk in chunks])
    reading = Monitor(RATE_HZ).push(ecg, acceleration_g=rows_g.repeat(10, axis=0))[-1]
    assert (reading.status is Status.COMPRESSIONS) == status


def test_an_arrest_reads_the_same_however_it_is_cut():
    ecg = simulated_ecg(90, Change(21, {**STOPPED, 'shock': True}), Change(60, {'motion_mv': 1.0}))
    whole, pieces = (pipeline.analyze(cut('A', RATE_HZ, [(ecg,)], s)) for s in (90, 0.172))
    assert [repr(row.reading) for row in whole] == [repr(row.reading) for row in pieces]
