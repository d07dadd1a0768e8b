"""Links to virtual sensors: what they stream, and what is said of those that do not."""
import asyncio
import time
from types import SimpleNamespace

import pytest
from virtual_sensors import Movesense, Polar

from edr_ros import InputError
from edr_ros.cli.scan import listing
from edr_ros.monitor.motion.state import Chest
from edr_ros.sensors.bluetooth import link
from edr_ros.sensors.bluetooth.host import Host
from edr_ros.sensors.bluetooth.polar import PolarH10
from edr_ros.triage.observation import Colour

FAST = {'breaths_per_minute': 38, 'beats_per_minute': 120}


def test_several_at_once_give_colours_and_a_stranger_is_left_alone(start):
    sensors = [Polar('A1B2C3D4', **FAST), Movesense('210330000123'), Polar('FFFF0001')]
    scene = start(sensors, 'a1b2c3d4=bed 4, 2103*')
    fast, calm = scene.gather('bed 4', 36)[-1], scene.gather('210330000123', 1)[-1]
    assert (fast.assessment.colour, calm.assessment.colour) == (Colour.RED, Colour.YELLOW)
    assert fast.reading.breaths_per_minute == pytest.approx(38, abs=1.5)
    assert calm.reading.breaths_per_minute == pytest.approx(16, abs=1.5)
    assert fast.reading.motion.chest is calm.reading.motion.chest is Chest.AGREES
    assert (fast.reading.motion.words, calm.reading.motion.words) == ('lying', '')
    assert scene.radio.sensors['A1B2C3D4'].battery_percent == 80
    scene.close()
    assert [(each.links, each.streams) for each in sensors] == [(1, {}), (1, {}), (0, {})]


@pytest.mark.parametrize('make', [Polar, Movesense])
def test_a_sensor_that_runs_fast_loses_frames_and_wraps_its_clock_keeps_the_rate(start, make):
    sensor = make('A1', rate_error=0.04, clock_s=2**32 / 1000 - 25, lost_s=(20, 21.2),
                  breaths_per_minute=31.5, beats_per_minute=110)
    scene = start([sensor])
    rows = scene.gather('A1', 50)
    assert rows[-1].reading.beats_per_minute == pytest.approx(110, abs=1)
    assert rows[-1].assessment.colour is Colour.RED
    stream = scene.radio.sensors['A1'].stream
    assert stream.rate_hz == pytest.approx(sensor.rate_hz, rel=0.001)
    assert (stream.lost_s, stream.clock_resets) == (pytest.approx(1.2, abs=0.6), 0)


@pytest.mark.parametrize(('make', 'reset'), [(Polar, False), (Polar, True), (Movesense, True)])
def test_it_comes_back_after_a_dropout_and_a_reset_of_its_clock(start, make, reset):
    sensor = make('A1', **FAST)
    scene = start([sensor])
    scene.gather('A1', 12)
    sensor.in_range = False
    assert 'out of range' in scene.problem('A1')
    if reset:
        sensor.clock_s, sensor.streams = -sensor.time_s, {}
    sensor.in_range = True
    assert scene.gather('A1', 30)[-1].reading.breaths_per_minute == pytest.approx(38, abs=1.5)
    found = scene.radio.sensors['A1']
    assert (found.links, found.problem, found.stream.clock_resets) == (2, '', reset)


def test_each_fault_is_named_and_the_others_go_on(start):
    scene = start([Polar('MTU', refuses='ecg'), Polar('SHY', pairs=False), Polar('OK', pairs=True),
                   Movesense('BAD', garbles=True, refuses='acceleration')],
                  adapters=('hci0', 'hci7'))
    assert 'MTU is under' in scene.problem('MTU')
    assert 'pairing, which was refused' in scene.problem('SHY')
    for name in ('OK', 'BAD'):
        assert scene.gather(name, 25)[-1].reading.breaths_per_minute == pytest.approx(16, abs=2)
    assert 'no whole number of samples' in scene.radio.sensors['BAD'].last_malformed
    assert 'too many requests' in scene.radio.sensors['BAD'].lacks
    assert 'no such adapter' in scene.radio.adapter_problems['hci7']


@pytest.mark.parametrize(('make', 'remedy'), [(Polar, 'Polar Flow'), (Movesense, '2.3 or later')])
def test_old_firmware_is_named_with_its_remedy(start, make, remedy):
    problem = start([make('A1', old_firmware=True)]).problem('A1')
    assert 'firmware is too old' in problem
    assert remedy in problem


def test_an_h10_that_is_slow_to_start_is_waited_for_and_holds_up_nobody_else(
        bluez, start, monkeypatch):
    bluez.disconnect_s = 0.1
    slow, *others = sensors = [Polar('SLOW', start_s=3600), Polar('A1'), Polar('A2')]
    scene = start(sensors, links=2, turn_s=2)
    scene.wait_for(lambda: all(each.links >= 2 for each in others))
    looks = []  # the links' clock leaps, so that the test need not wait as long
    monkeypatch.setattr(link, 'time', SimpleNamespace(
        monotonic=lambda: looks.append(None) or time.monotonic() + 27))
    scene.wait_for(lambda: len(looks) > 20)
    slow.start_s = 0
    scene.wait_for(lambda: scene.chunks['SLOW'] or slow.links > 1)
    assert (slow.links, scene.radio.sensors['SLOW'].problem) == (1, '')


def test_one_that_never_starts_gives_up_its_link(bluez, start, monkeypatch):
    monkeypatch.setattr(PolarH10, 'start_s', 0.5)
    bluez.disconnect_s = 0.1
    scene = start([Polar('MUTE', start_s=3600), Movesense('B2')], links=1)
    assert 'sends no ECG' in scene.problem('MUTE')
    scene.wait_for_ecg('B2')


def test_more_sensors_than_links_take_turns_on_two_adapters(bluez, start):
    bluez.run(bluez.plug('hci1'))
    bluez.disconnect_s = 0.1
    sensors = [Polar(f'A{number}', speed=5) for number in range(5)]
    scene = start(sensors, adapters=('hci0', 'hci1'), links=1, turn_s=1)
    held = set()
    scene.wait_for(lambda: held.add(sum(bool(each.notify) for each in sensors))
                   or all(each.links >= 2 for each in sensors))
    assert max(held) == 2
    assert len(scene.chunks) == 5


def test_a_scan_lists_the_sensors_and_connects_to_none(bluez):
    bluez.sensors = [Polar('A1B2C3D4'), Movesense('210330000123'), Polar('\x1b[2J')]
    lines = asyncio.run(listing(Host(), '', 2)).splitlines()
    assert sorted(line.split()[:2] for line in lines[1:]) == [['210330000123', 'Movesense'],
                                                              ['A1B2C3D4', 'Polar']]
    assert not any(each.links for each in bluez.sensors)
    with pytest.raises(InputError, match='adapter hci3 cannot be used'):
        asyncio.run(listing(Host(), 'hci3', 1))
