"""Nobody stays unwatched, and nothing leaks, after a crash, a fault in BlueZ or a failed link."""
import asyncio

import pytest
from virtual_sensors import Movesense, Polar

from edr_ros import InputError
from edr_ros.cli import scan
from edr_ros.sensors.bluetooth import link, radio
from edr_ros.sensors.bluetooth.host import Host


@pytest.fixture(autouse=True)
def frequent_surveys(monkeypatch):
    monkeypatch.setattr(radio, 'SURVEY_S', 0.2)


def wait_for_no_leak(scene, bluez, links):
    """bleak has one connection to the bus for each link, and one for everything else."""
    scene.wait_for(lambda: bluez.count_clients() <= links + 1)


def touched(bluez):
    return {sensor for _, sensor in bluez.calls if sensor}


def test_sensors_left_connected_are_taken_up_if_allowed_or_once_they_are_given(bluez, start):
    bluez.sensors = ours, given, stranger = [Polar('A1'), Movesense('B2'), Polar('C3')]
    for sensor in bluez.sensors:
        bluez.run(bluez.hold(sensor))
    ours.write(ours.START_ECG)
    scene = start([], 'A1')
    scene.wait_for_ecg('A1')
    assert touched(bluez) == {ours}
    scene.allowlist.allow('b2')
    scene.wait_for_ecg('B2')
    scene.close()
    scene.wait_for(lambda: not (ours.notify or given.notify))
    assert touched(bluez) == {ours, given}
    assert stranger.notify
    assert [(each.links, each.streams) for each in bluez.sensors] == [(1, {})] * 3


def test_one_that_is_given_after_it_advertised_needs_no_new_scan(start, monkeypatch):
    monkeypatch.setattr(radio, 'SCAN_S', 3600)
    scene = start([Polar('A1'), Polar('A2')], 'A1')
    scene.wait_for_ecg('A1')
    scene.allowlist.allow('A2')
    scene.wait_for_ecg('A2')
    assert set(scene.radio.sensors) == {'A1', 'A2'}


@pytest.mark.parametrize(('adapters', 'taken'), [
    (('',), {'A0', 'A1'}), (('hci0', 'hci1'), {'A0', 'A1'}), (('hci0',), {'A0'})])
def test_they_are_taken_up_on_the_adapter_that_has_them_unless_it_is_not_ours(
        bluez, start, adapters, taken):
    bluez.run(bluez.plug('hci1'))
    bluez.sensors = [Polar('A0'), Polar('A1')]
    for sensor, adapter in zip(bluez.sensors, ('hci0', 'hci1'), strict=True):
        bluez.run(bluez.hold(sensor, adapter))
    scene = start(adapters=adapters)
    for serial in taken:
        scene.wait_for_ecg(serial)
    assert set(scene.radio.sensors) == taken
    assert [each.links for each in bluez.sensors] == [1, 1]


def test_a_scan_lists_those_left_connected_and_leaves_them_so(bluez):
    bluez.sensors = [Polar('A1'), Movesense('B2')]
    bluez.run(bluez.hold(bluez.sensors[1]))
    assert asyncio.run(scan.listing(Host(), '', 1)).splitlines()[1:] == [
        'B2              Movesense      -  F0:00:00:00:00:01  connected to this computer',
        'A1              Polar H10    -50  F0:00:00:00:00:00']
    assert not touched(bluez)


def test_a_scan_says_when_the_adapter_is_off_or_bluez_is_stuck(bluez, monkeypatch):
    bluez.run(bluez.power('hci0', False))
    with pytest.raises(InputError, match='switched off'):
        asyncio.run(scan.listing(Host(), '', 0.1))
    monkeypatch.setattr(scan, 'ANSWER_S', 0.2)
    bluez.awake.clear()
    with pytest.raises(InputError, match='BlueZ does not answer'):
        asyncio.run(scan.listing(Host(), '', 0.1))


def test_turns_leak_nothing_and_never_hold_more_links_than_allowed(bluez, start):
    sensors, most = [Polar('A1'), Movesense('B2')], set()
    scene = start(sensors, links=1, turn_s=0.1)
    scene.wait_for(lambda: most.add(sum(bool(each.notify) for each in sensors))
                   or sum(each.links for each in sensors) >= 3)
    assert max(most) == 1
    wait_for_no_leak(scene, bluez, 1)


def test_a_disconnect_that_never_ends_leaks_nothing_and_loses_no_sensor(bluez, start, monkeypatch):
    monkeypatch.setattr(link, 'DISCONNECT_S', 0.2)
    bluez.disconnect_s = 3600
    scene = start([Polar('A1'), Polar('A2')], links=1, turn_s=0.1)
    scene.wait_for(lambda: sum(each.links >= 2 for each in scene.radio.sensors.values()) == 2)
    wait_for_no_leak(scene, bluez, 1)


@pytest.mark.parametrize('mishap', ['leaves', 'stalls'])
def test_a_connect_that_times_out_is_called_off_and_tried_again(bluez, start, monkeypatch, mishap):
    bluez.disconnect_s, sensor = 0.1, Polar('A1')
    bluez.mishaps[sensor] = mishap
    with monkeypatch.context() as briefly:
        briefly.setattr(link, 'CONNECT_S', 1)
        scene = start([sensor])
        assert 'does not answer' in scene.problem('A1')
    assert ('Disconnect', sensor) in bluez.calls
    wait_for_no_leak(scene, bluez, 0)
    sensor.in_range = True
    bluez.run(bluez.power('hci0', False))  # so that a new scan need not be waited for
    bluez.run(bluez.power('hci0', True))
    scene.wait_for_ecg('A1')


def test_a_link_that_bleak_makes_at_its_second_try_is_kept(bluez, start):
    sensor = Polar('A1')
    bluez.mishaps[sensor] = 'aborts'
    scene = start([sensor])
    scene.wait_for_ecg('A1', 6)
    assert (sensor.links, scene.radio.sensors['A1'].links) == (2, 1)


def test_a_sensor_that_bluez_only_remembers_is_not_waited_for(bluez, start):
    here, gone = Polar('A1'), Polar('A2')
    gone.in_range = False
    scene = start([here, gone])
    scene.wait_for_ecg('A1')
    bluez.run(bluez.remember(gone))
    scene.wait_for_ecg('A1')
    assert list(scene.radio.sensors) == ['A1']


@pytest.mark.parametrize('stuck', [False, True])
def test_stopping_while_one_streams_and_one_connects_leaves_nothing_open(bluez, start, stuck):
    streaming, connecting = Polar('A1'), Polar('A2')
    bluez.mishaps[connecting] = 'stalls'
    scene = start([streaming, connecting])
    scene.wait_for(lambda: scene.chunks['A1'] and connecting.notify)
    bluez.disconnect_s = 0.5
    if stuck:
        bluez.awake.clear()
    scene.close()
    scene.wait_for(lambda: not bluez.count_clients())
    bluez.run(bluez.wake())
    scene.wait_for(lambda: not (streaming.notify or connecting.notify))
    assert 'ecg' not in streaming.streams


def test_the_ecg_comes_back_after_each_fault_of_bluez_and_each_is_named(bluez, start, monkeypatch):
    monkeypatch.setattr(radio, 'ANSWER_S', 1)
    monkeypatch.setattr(link, 'SILENT_S', 2)
    bluez.disconnect_s = 0.1
    scene = start([Polar('A1'), Movesense('B2')])

    def wait_until_named(words):
        scene.wait_for(lambda: words in scene.radio.adapter_problems[''])

    def wait_until_well():
        scene.wait_for(lambda: not scene.radio.adapter_problems[''])
        for serial in ('A1', 'B2'):
            scene.wait_for_ecg(serial)
        wait_for_no_leak(scene, bluez, 2)

    wait_until_well()
    bluez.run(bluez.power('hci0', False))
    wait_until_named('switched off')
    bluez.run(bluez.power('hci0', True))
    wait_until_well()

    bluez.run(bluez.unplug('hci0'))
    wait_until_named('no such adapter')
    bluez.run(bluez.plug('hci1'))
    wait_until_well()

    bluez.awake.clear()
    wait_until_named('does not answer')
    bluez.run(bluez.wake())
    wait_until_well()

    bluez.run(bluez.kill())
    wait_until_named('cannot be reached')
    bluez.run(bluez.start())
    wait_until_well()

    bluez.run(bluez.kill(with_bus=True))
    wait_until_named('cannot be reached')
    bluez.start_bus()
    bluez.run(bluez.start())
    wait_until_well()
