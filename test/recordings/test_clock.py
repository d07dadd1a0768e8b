"""Times give the rate, and gaps become lost samples, however the rows were stamped."""
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edr_ros.errors import InputError
from edr_ros.recordings.clock import SURVEY_ROWS, measure_clock
from edr_ros.recordings.contents import LeftOut
from edr_ros.recordings.limits import BLOCK_SAMPLES
from edr_ros.recordings.row_placement import Rows, fill_gaps


def placed(times_s, batch_rows=SURVEY_ROWS):
    """The rate, and the place that each row is given."""
    numbers = range(len(times_s))
    clock = measure_clock(times_s[:SURVEY_ROWS], numbers, 1.0)
    parts = (slice(start, start + batch_rows) for start in numbers[::batch_rows])
    blocks = list(fill_gaps(clock, (Rows(numbers[part], times_s[part], [times_s[part]])
                                    for part in parts), LeftOut()))
    assert max(len(block) for (block,) in blocks) <= BLOCK_SAMPLES
    return clock.sample_rate_hz, np.flatnonzero(np.isfinite(np.hstack(blocks)[0]))


@given(rate_hz=st.sampled_from([50, 125, 130, 250, 360, 512, 513.625, 2000]),
       gaps=st.lists(st.tuples(st.integers(1, 5000), st.integers(1, 900)), max_size=12),
       batch_rows=st.integers(1000, 4000))
def test_exact_times_put_every_sample_back(rate_hz, gaps, batch_rows):
    kept = np.ones(12_000, dtype=bool)
    for start, length in gaps:
        kept[start:start + length] = False
    places = np.flatnonzero(kept)
    found_hz, found = placed(1.7e9 + places / rate_hz, batch_rows)
    assert found_hz == pytest.approx(rate_hz, rel=1e-4)
    np.testing.assert_array_equal(found, places)


@pytest.mark.parametrize('packet', [1, 50])
def test_packets_lost_at_random_do_not_change_the_rate(packet):
    kept = np.random.default_rng(0).random(40_000 // packet) > 0.05
    kept[0] = True
    places = np.flatnonzero(np.repeat(kept, packet))
    rate_hz, found = placed(places / 250)
    assert rate_hz == 250
    np.testing.assert_array_equal(found, places)


@pytest.mark.parametrize(('rate_hz', 'decimals'), [
    (360, 3), (512, 3), (750, 3), (800, 3), (950, 3), (1024, 3), (130, 2), (250, 2), (250, 1),
    (250, 0), (1000, 0)])
def test_rounded_times_show_no_false_gaps(rate_hz, decimals):
    places = np.arange(60 * rate_hz)
    found_hz, found = placed(np.round(0.37 + places / rate_hz, decimals))
    assert found_hz == pytest.approx(rate_hz, rel=0.003)
    np.testing.assert_array_equal(found, places)


def on_arrival(places, rate_hz, burst, delay_s, seed):
    """Stamps of a driver that gets `burst` samples at once, each burst somewhat late."""
    packets = places // burst
    delays_s = np.random.default_rng(seed).exponential(delay_s, packets[-1] + 1)
    arrivals_s = (packets + 1) * burst / rate_hz + delays_s[packets]
    return np.maximum.accumulate(arrivals_s) + np.arange(len(places)) * 1e-9


@pytest.mark.parametrize('seed', range(3))
@pytest.mark.parametrize(('rate_hz', 'burst', 'delay_s'), [
    (250, 1, 0.0005), (250, 1, 0.004), (130, 73, 0.03), (500, 10, 0.005), (250, 2, 0.001)])
def test_stamps_on_arrival_show_a_real_gap_and_no_other(rate_hz, burst, delay_s, seed):
    places = np.delete(np.arange(200 * rate_hz), np.s_[7300:7300 + 730])
    found_hz, found = placed(on_arrival(places, rate_hz, burst, delay_s, seed))
    assert found_hz == pytest.approx(rate_hz, rel=0.002)
    assert np.abs(found - places).max() <= max(3, 0.1 * rate_hz)


def test_a_row_that_comes_late_is_lost_and_stretches_nothing():
    places = np.r_[:700, 701, 700, 702:2000]
    np.testing.assert_array_equal(placed(places / 250)[1], np.delete(np.arange(2000), 700))


def test_a_clock_that_stops_is_refused():
    with pytest.raises(InputError, match='stop advancing at row 35001'):
        placed(np.minimum(np.arange(50_000), 35_000) / 250)


def test_a_long_gap_is_streamed_in_blocks():
    places = np.r_[0:2000, 900_000:902_000]
    np.testing.assert_array_equal(placed(places / 250)[1], places)


@pytest.mark.parametrize('row', [5000, SURVEY_ROWS + 5000])
@pytest.mark.parametrize(('later_s', 'cause'), [
    (np.arange(5000) / 250, 'goes back at row {row}'),
    (1e6 + np.arange(5000) / 250, 'jumps by more than 24 hours at row {row}')],
    ids=['back', 'jump'])
def test_a_clock_that_was_set_is_refused(row, later_s, cause):
    with pytest.raises(InputError, match=cause.format(row=row)):
        placed(np.r_[np.arange(row) / 250, later_s])


@pytest.mark.parametrize('row', [8000, SURVEY_ROWS + 5000])
@pytest.mark.parametrize('later_hz', [200, 300, 500])
def test_a_rate_that_changes_is_refused(row, later_hz):
    with pytest.raises(InputError, match='change their pace'):
        placed(np.r_[np.arange(row) / 250, row / 250 + np.arange(6000) / later_hz])


@given(st.lists(st.floats(-1e15, 1e15) | st.sampled_from([np.nan, np.inf, 0.0, 1.0]), min_size=1,
                max_size=30))
def test_any_times_give_a_clock_or_a_clear_error(times):
    try:
        clock = measure_clock(np.array(times), range(len(times)), None)
    except InputError:
        return
    assert 0 < clock.step < np.inf
