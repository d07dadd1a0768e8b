"""What a bad radio or a bad driver does to one patch's messages."""
import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edr_ros import Monitor, Status
from edr_ros.monitor.chunk import cut
from edr_ros.monitor.streams.patch import Patch
from edr_ros.sensors.simulation import Body, Scenario, Subject, play

PER_S = 5  # chunks


@functools.cache
def stream(breaths_per_minute=18, duration_s=60, rate_hz=250):
    subject = Subject('a', Body(breaths_per_minute, 100), sample_rate_hz=rate_hz)
    return list(play(Scenario(duration_s, (subject,), seed=breaths_per_minute)))


def follow(chunks):
    patch = Patch('fusion')
    return [vitals.reading for chunk in chunks for vitals in patch.add(chunk)], patch.losses


@functools.cache
def clean():
    return repr(follow(stream())[0])


def assert_ends_at(readings, breaths_per_minute):
    assert readings[-1].breaths_per_minute == pytest.approx(breaths_per_minute, abs=2)


@pytest.mark.parametrize('chunk_s', [0.004, 0.37, 60])
def test_the_size_of_messages_does_not_matter(chunk_s):
    millivolts = np.concatenate([chunk.millivolts for chunk in stream()])
    assert repr(follow(cut('a', 250, [(millivolts, None)], chunk_s))[0]) == clean()
    assert repr(Monitor(250).push(millivolts)) == clean()


@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_repeats_and_reordering_change_nothing(seed):
    random = np.random.default_rng(seed)
    first, *rest = stream()
    arrivals = [(index + random.uniform(0, 2.9), chunk) for index, chunk in enumerate(rest)]
    arrivals += [(index + random.uniform(3, 40), chunk) for index, chunk in enumerate(rest)
                 if random.random() < 0.1]
    readings, losses = follow([first, *(chunk for _, chunk in sorted(arrivals))])
    assert repr(readings) == clean()
    assert losses.lost_s == 0


@pytest.mark.parametrize('stamp', [lambda t: 0.0, lambda t: t * 1.05,
                                   lambda t: t - 3600 * (t > 30)])
def test_stamps_change_nothing(stamp):
    readings, _ = follow(replace(each, time_s=stamp(each.time_s)) for each in stream())
    assert repr(readings) == clean()


def test_a_reading_is_stamped_with_the_end_of_its_window():
    patch = Patch('fusion')
    found = [vitals for chunk in stream()[7:] for vitals in patch.add(replace(
        chunk, time_s=chunk.time_s + 100, first_sample=chunk.first_sample + 250 * 500))]
    assert [vitals.time_s for vitals in found] == pytest.approx(range(105, 161, 5))
    assert [vitals.reading.time_s for vitals in found] == list(range(505, 561, 5))


def test_lost_messages_keep_their_place_in_time():
    readings, losses = follow(chunk for index, chunk in enumerate(stream()) if index % 20 != 7)
    assert losses.lost_s == pytest.approx(3)
    assert len(readings) == 12
    assert_ends_at(readings, 18)


@pytest.mark.parametrize('gap_s', [20, 100])
def test_a_radio_gap_gives_no_rate_and_then_recovers(gap_s):
    chunks = stream(duration_s=60 + gap_s)
    readings, _ = follow(chunks[:30 * PER_S] + chunks[(30 + gap_s) * PER_S:])
    assert all(reading.status is not Status.OK for reading in readings
               if 40 <= reading.time_s <= 30 + gap_s)
    assert_ends_at(readings, 18)


@pytest.mark.parametrize(('uptime_s', 'rate_hz'), [(60, 250), (4, 250), (60, 130)])
def test_a_reboot_starts_afresh(uptime_s, rate_hz):
    readings, losses = follow(stream()[:uptime_s * PER_S] + stream(36, 30, rate_hz))
    assert losses.restarts == 1
    assert_ends_at(readings, 36)


@pytest.mark.parametrize('first_sample', [0, 2**64 - 1])
def test_one_message_with_a_wild_count_is_ignored(first_sample):
    chunks = list(stream())
    chunks.insert(40 * PER_S, replace(chunks[3], first_sample=first_sample))
    assert repr(follow(chunks)[0]) == clean()


@pytest.mark.parametrize('offset', [0, 13, 250 * 4, 250 * 30, 250 * 9000])
def test_two_patches_with_one_id_give_no_rate(offset):
    other = [replace(each, first_sample=each.first_sample + offset) for each in stream(36)]
    readings, _ = follow(chunk for pair in zip(stream(), other, strict=True) for chunk in pair)
    assert Status.OK not in {reading.status for reading in readings}
    assert readings[-1].status is Status.CONFLICT


def test_a_driver_that_never_counts_is_reported():
    readings, _ = follow(replace(chunk, first_sample=0) for chunk in stream())
    assert {reading.status for reading in readings} == {Status.CONFLICT}


def test_a_patch_that_only_says_that_it_is_off():
    readings, _ = follow(replace(chunk, millivolts=chunk.millivolts[:0], lead_off=True)
                         for chunk in stream()[:12 * PER_S])
    assert [reading.status for reading in readings] == [Status.LEAD_OFF] * 3


def test_ecg_from_before_a_patch_came_off_is_not_used_again():
    *before, after = stream()
    off = replace(after, millivolts=after.millivolts[:0], lead_off=True)
    readings, _ = follow([*before, off, after])
    assert [reading.status for reading in readings[-3:-1]] == [Status.OK, Status.LEAD_OFF]
    assert readings[-1].status is not Status.OK
