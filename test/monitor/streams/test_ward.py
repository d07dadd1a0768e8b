import math
from dataclasses import replace

import numpy as np
import pytest

from edr_ros import InputError, Reading, Status
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.streams import ward as limits
from edr_ros.monitor.streams.patch import Patch
from edr_ros.monitor.streams.ward import Ward, shard_of


def chunk(casualty_id, index=0, size=1250):
    return EcgChunk(casualty_id, 0.0, index * size, 250.0, np.zeros(size, np.float32))


def new_ward(max_patches=100, new_patch=lambda: Patch('fusion'), failures=None):
    return Ward(new_patch, max_patches, lambda slot, error: failures.append(error))


def serve_all(ward, wall_s=0):
    found = []
    while ward.has_work:
        found += ward.serve(wall_s)[1]
    return found


@pytest.mark.parametrize(('fields', 'cause'), [
    ({'casualty_id': ''}, 'casualty_id'),
    ({'casualty_id': 'x' * 129}, '128 characters'),
    ({'sample_rate_hz': 0.0}, 'sample_rate_hz'),
    ({'sample_rate_hz': math.nan}, 'sample_rate_hz'),
    ({'sample_rate_hz': 1e9}, 'sample_rate_hz'),
    ({'millivolts': np.zeros(250_001, np.float32)}, '250001 samples'),
    ({'ppg': np.zeros(3, np.float32)}, 'ppg'),
])
def test_a_bad_message_is_refused_and_takes_no_place(fields, cause):
    ward = new_ward()
    with pytest.raises(InputError, match=cause):
        ward.offer(replace(chunk('a'), **fields), 0, 0)
    assert not ward.slots


def test_a_full_ward_refuses_newcomers_and_evicts_nobody():
    ward = new_ward(max_patches=2)
    ward.offer(chunk('a'), 0, 0)
    ward.offer(chunk('b'), 50, 0)
    with pytest.raises(InputError, match='max_casualties'):
        ward.offer(chunk('c'), 50, 0)
    assert [vitals.casualty_id for vitals in serve_all(ward)] == ['a', 'b']
    assert [slot.casualty_id for slot in ward.forget_silent(10)] == ['a']
    ward.offer(chunk('c'), 60, 0)


def test_a_flood_is_bounded_and_does_not_delay_others():
    ward = new_ward()
    for index in range(1000):
        ward.offer(chunk('flood', index), 0, 0)
    ward.offer(chunk('b'), 0, 0)
    slot = ward.slots['flood', '']
    assert slot.waiting_samples <= limits.MAX_WAITING_SAMPLES
    assert slot.dropped == 1000 - len(slot.waiting)
    assert [ward.serve(0)[0].casualty_id for _ in range(3)] == ['flood', 'b', 'flood']


def test_the_message_rate_is_limited_each_second():
    ward = new_ward()
    for index in range(limits.MAX_MESSAGES_PER_S):
        ward.offer(chunk('a', index, 1), 0, 0.5)
    with pytest.raises(InputError, match='messages a second'):
        ward.offer(chunk('a', 5000, 1), 0, 0.9)
    ward.offer(chunk('a', 5001, 1), 0, 1.1)


def test_one_casualty_cannot_fill_the_ward_with_patch_ids():
    ward = new_ward()
    for index in range(limits.MAX_PATCHES_PER_CASUALTY):
        ward.offer(replace(chunk('a'), patch_id=str(index)), 0, 0)
    with pytest.raises(InputError, match='patch ids'):
        ward.offer(chunk('a'), 0, 0)
    serve_all(ward)
    ward.forget_silent(1)
    assert not ward.is_monitoring('a')


def test_a_long_message_takes_many_short_turns():
    ward = new_ward()
    ward.offer(chunk('long', size=12_500), 0, 0)
    ward.offer(chunk('b'), 0, 0)
    assert [vitals.casualty_id for vitals in serve_all(ward)] == ['long', 'b', *['long'] * 9]


def test_ecg_that_waited_too_long_gives_no_reading():
    ward = new_ward()
    for index in range(10):
        ward.offer(chunk('a', index), 0, 5 * index)
    assert [vitals.reading.time_s for vitals in serve_all(ward, wall_s=50)] == [40, 45, 50]


def test_the_urgent_go_first_and_nobody_starves():
    ward = new_ward()
    names = ['calm1', 'calm2', *(f'fast{index}' for index in range(6))]
    for name in names:
        ward.offer(chunk(name), 0, 0)
    serve_all(ward)
    for name in names:
        ward.slots[name, ''].reading = Reading(5, Status.OK, 16 if 'calm' in name else 34)
        ward.offer(chunk(name, 1), 5, 5)
    assert ward.longest_wait_s(7) == 2
    assert [vitals.casualty_id[0] for vitals in serve_all(ward)] == list('fffcfffc')


def test_an_exception_stays_with_its_casualty():
    class Fragile(Patch):
        def add(self, chunk):
            if chunk.casualty_id == 'bad':
                raise ZeroDivisionError
            return super().add(chunk)

    failures = []
    ward = new_ward(new_patch=lambda: Fragile('fusion'), failures=failures)
    for index in range(25):
        ward.offer(chunk('bad', index, 50), 0, 0)
        ward.offer(chunk('good', index, 50), 0, 0)
    found = [(vitals.casualty_id, vitals.reading.status is Status.ERROR)
             for vitals in serve_all(ward)]
    assert found == [('bad', True), ('good', False)]
    assert len(failures) == 25


def test_shards_are_stable_and_even():
    assert shard_of('A1', 4) == 1  # robots of different releases must agree
    counts = np.bincount([shard_of(f'casualty {index}', 3) for index in range(900)])
    assert counts.min() > 250
