"""Rows that came in packets are put back in their places."""
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recording_files import load, save

from edr_ros.errors import InputError
from edr_ros.recordings import open_recording

UNITS = {'s': (1, 6), 'ms': (1e3, 0), 'us': (1e6, 0), 'ns': (1e9, 0)}  # scale and decimals
COUNTERS = {'packet_id': lambda packets, places: packets,
            'seq': lambda packets, places: packets % 256,
            'sample_index': lambda packets, places: places,
            'Paket': lambda packets, places: packets}


def signal(count):
    """Its values are nearly all different, so a sample out of place shows."""
    return np.round(np.random.default_rng(1).normal(size=count), 5)


def stamped(style, places, size, rate_hz, jitter_s, random):
    """The time of each row, in seconds."""
    packets = places // size
    late_s = random.uniform(0, jitter_s, packets[-1] + 1)[packets]
    end_s = (packets + 1) * size / rate_hz
    return {'exact': places / rate_hz, 'packet': end_s, 'arrival': end_s + late_s,
            'backdated': places / rate_hz + late_s}[style]


def packet_file(folder, style, rate_hz, size, loss=0.0, jitter=0.25, unit='s', named=False,
                counter=None, seed=0):
    """The path, and the samples that it stands for."""
    random = np.random.default_rng(seed)
    count = 60 * rate_hz // size
    kept = random.random(count) >= loss
    kept[[0, -1]] = True
    ecg, places = signal(count * size), np.flatnonzero(np.repeat(kept, size))
    scale, decimals = UNITS[unit]
    times = scale * (5000 + stamped(style, places, size, rate_hz, jitter * size / rate_hz, random))
    columns = {f'time_{unit}' if named else 'timestamp': np.char.mod(f'%.{decimals}f', times),
               'ecg': ecg[places].astype(str)}
    if counter:
        columns[counter] = COUNTERS[counter](places // size, places).astype(str)
    names = random.permutation(list(columns))
    rows = map(','.join, zip(*(columns[name] for name in names), strict=True))
    return (save(folder, '\n'.join([','.join(names), *rows])),
            np.where(np.repeat(kept, size), ecg, np.nan))


@settings(max_examples=60)
@given(style=st.sampled_from(['exact', 'packet', 'arrival', 'backdated']),
       rate_hz=st.sampled_from([100, 130, 200, 256]), size=st.integers(8, 120),
       loss=st.sampled_from([0, 0.02, 0.2, 0.4]), jitter=st.sampled_from([0.05, 0.15, 0.3]),
       unit=st.sampled_from(sorted(UNITS)), named=st.booleans(),
       counter=st.sampled_from([None, *COUNTERS]), seed=st.integers(0, 999))
def test_a_file_of_packets_is_read_right(tmp_path_factory, **options):
    path, expected = packet_file(tmp_path_factory.mktemp('packets'), **options)
    recording, found = load(path)
    assert recording.sample_rate_hz == pytest.approx(options['rate_hz'], rel=0.01)
    np.testing.assert_array_equal(found[np.isfinite(found)], expected[np.isfinite(expected)])
    shifts = np.flatnonzero(np.isfinite(found)) - np.flatnonzero(np.isfinite(expected))
    assert np.abs(shifts).max() <= 0.01 * len(expected)


@pytest.mark.parametrize('counter', [None, *COUNTERS])
@pytest.mark.parametrize('loss', [0, 0.25])
@pytest.mark.parametrize('style', ['packet', 'arrival', 'backdated'])
def test_a_chest_straps_packets_are_read_exactly(tmp_path, style, loss, counter):
    path, expected = packet_file(tmp_path, style, 130, 73, loss, unit='ms', counter=counter)
    recording, found = load(path)
    assert recording.sample_rate_hz == pytest.approx(130, rel=0.003)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize('name', ['packet_id', 'Paket', ''])
def test_a_packets_number_gives_the_losses_but_no_rate(tmp_path, name):
    ecg = signal(30_000)
    ecg[5000:5100] = np.nan
    rows = [f'{place // 100 % 256},{ecg[place]}' for place in np.flatnonzero(np.isfinite(ecg))]
    path = save(tmp_path, '\n'.join([f'{name},ecg', *rows]))
    with pytest.raises(InputError, match='Pass --sample-rate'):
        load(path)
    np.testing.assert_array_equal(load(path, sample_rate_hz=130)[1], ecg)


@pytest.mark.parametrize('every_s', [20, 607, 1207])
def test_spot_checks_keep_their_gaps(tmp_path, every_s):
    places = np.add.outer(np.arange(6) * every_s * 250, np.arange(7 * 250)).ravel()
    rows = map('{:.3f},{}'.format, places / 250, signal(len(places)))
    recording, found = load(save(tmp_path, '\n'.join(['time,ecg', *rows])))
    assert recording.sample_rate_hz == 250
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(found)), places)


def test_gaps_that_add_up_to_too_long_are_refused_before_any_reading(tmp_path):
    times_s = np.add.outer(np.arange(42) * 82_800, np.arange(2500) / 250).ravel()
    ecg = signal(len(times_s))
    np.savez(tmp_path / 'ecg.npz', time=times_s, ecg=ecg)
    text = save(tmp_path, '\n'.join(['time,ecg', *map('{:.3f},{}'.format, times_s, ecg)]))
    for path in (text, tmp_path / 'ecg.npz'):
        with pytest.raises(InputError, match='limit of 31 days'):
            open_recording(path)
