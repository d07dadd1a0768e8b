import itertools

import numpy as np
import pytest

from edr_ros.sensors.adapters.counter import SampleCounter


def run(arrivals, rate_hz=130):
    """Feed (time, count) messages, taking chunks every 0.2 s as the node does."""
    counter, chunks = SampleCounter('a', rate_hz), []
    ticks = [(time_s, None) for time_s in np.arange(0.01, arrivals[-1][0] + 2, 0.2)]
    for time_s, count in sorted(arrivals + ticks, key=lambda event: event[0]):
        if count is None:
            chunks += counter.take(time_s)
        else:
            counter.add(np.ones(count), time_s)
    return counter, chunks


def bursts(duration_s, rate_hz=130):
    """Single samples, 73 at a time, as a Bluetooth strap delivers them."""
    return [((burst + 1) * 73 / rate_hz + sample * 1e-4, 1)
            for burst in range(int(duration_s * rate_hz / 73)) for sample in range(73)]


def gaps_s(chunks):
    return [(after.first_sample - before.first_sample - len(before.millivolts)) / 130
            for before, after in itertools.pairwise(chunks)
            if after.first_sample != before.first_sample + len(before.millivolts)]


def test_bursts_become_an_unbroken_stream():
    arrivals = bursts(20)
    counter, chunks = run(arrivals)
    assert sum(len(chunk.millivolts) for chunk in chunks) == len(arrivals)
    assert not gaps_s(chunks)
    assert counter.observed_rate_hz == pytest.approx(130, abs=1)
    assert not counter.rate_disagrees


def test_a_silence_whose_samples_never_come_leaves_a_gap():
    counter, chunks = run([each for each in bursts(40) if not 10 < each[0] < 18])
    assert gaps_s(chunks) == [pytest.approx(8, abs=0.7)]
    assert not counter.rate_disagrees


def test_a_silence_followed_by_its_backlog_leaves_none():
    late = [(18 + (time_s - 10) / 20 if 10 < time_s < 18.4 else time_s, count)
            for time_s, count in bursts(40)]
    counter, chunks = run(late)
    assert not gaps_s(chunks)
    assert not counter.rate_disagrees


def test_long_messages_are_not_silences():
    _, chunks = run([(5.0 * index, 650) for index in range(1, 9)])
    assert (len(chunks), gaps_s(chunks)) == (8, [])


@pytest.mark.parametrize('true_hz', [100, 120, 140, 250])
def test_a_wrong_rate_is_noticed_once_there_is_enough_to_tell(true_hz):
    assert not run(bursts(5, true_hz))[0].rate_disagrees
    assert run(bursts(15, true_hz))[0].rate_disagrees


def test_a_wrong_rate_is_noticed_between_long_bursts():
    assert run([(3.0 * burst + sample * 1e-4, 1) for burst in range(6)
                for sample in range(750)])[0].rate_disagrees
