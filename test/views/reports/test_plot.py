"""The report of `edr analyze --plot`."""
import math
import sys
from dataclasses import replace

import matplotlib.image
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from recording_files import save

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import cut
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.patch import Patch
from edr_ros.pipeline import Row, analyze
from edr_ros.recordings import open_source
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.observation import Colour
from edr_ros.views.reports import plot
from edr_ros.views.reports.plot_history import PlotHistory
from edr_ros.views.reports.plot_panels import FILLS, clock

SCENE = """
duration_s: 50
casualties:
  - {id: calm, events: [{at_s: 20, lead_off: yes}]}
  - {id: fast, breaths_per_minute: 38, beats_per_minute: 125}
  - {id: child, breaths_per_minute: 25, events: [{at_s: 0, observe: {child: yes, walking: yes}}]}
"""


def row(time_s, rate=16.0, colour=Colour.YELLOW, casualty_id='A'):
    reading = Reading(time_s, Status.NOISY if math.isnan(rate) else Status.OK, rate, 70.0, 0.9)
    return Row(time_s, casualty_id, reading, Assessment(colour, True, False, 'why'),
               Patch('fusion'))


def draw(path, rows):
    report = plot.PlotReport(path)
    for each in rows:
        report.add(each)
    report.save()
    return path


def texts(folder, rows):
    """The report's texts, which matplotlib leaves in an SVG as comments."""
    svg = draw(folder / 'report.svg', rows).read_text()
    return [part.partition(' -->')[0] for part in svg.split('<!-- ')[1:]]


def test_a_scene_is_drawn_most_urgent_first(tmp_path):
    found = texts(tmp_path, analyze(open_source(save(tmp_path, SCENE, 'scene.yaml')).events()))
    assert next(text for text in found if text in ('calm', 'fast', 'child')) == 'fast'
    assert {'lead off', ' START limit', ' JumpSTART limit', 'red', 'green'} <= set(found)
    assert any(text.startswith('ECG and beats behind the first red reading') for text in found)


def test_one_red_reading_in_a_day_is_kept_and_drawn(tmp_path):
    day = [row(5.0 * step) for step in range(1, 17_281)]
    day[9000] = row(day[9000].time_s, 41.0, Colour.RED)
    day[100:2000] = [row(each.time_s, math.nan) for each in day[100:2000]]
    history = PlotHistory(day[0])
    for each in day:
        history.add(each, max_bins=500)
    assert len(history.bins) <= 500
    assert sum(each.statuses.total() for each in history.bins) == len(day)
    assert [each.breaths.high for each in history.bins if each.colour is Colour.RED] == [41]

    pixels = matplotlib.image.imread(draw(tmp_path / 'day.png', day))[..., :3]
    red, yellow = (np.isclose(pixels, to_rgb(FILLS[colour]), atol=0.01).all(axis=2)
                   for colour in (Colour.RED, Colour.YELLOW))
    in_colour_bar = yellow.mean(axis=1) > 0.7
    assert red[in_colour_bar].any()


def test_a_large_scene_says_who_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(plot, 'MAX_LISTED', 3)
    monkeypatch.setattr(plot, 'MAX_DETAILED', 1)
    rows = [row(5.0, casualty_id=f'c{number}') for number in range(9)]
    found = texts(tmp_path, [*rows, replace(row(5.0, colour=Colour.RED), casualty_id='z')])
    assert '10 casualties: 1 red, 9 yellow' in found
    assert any('the 3 most urgent' in text for text in found)
    assert 'z' in found
    assert 'c2' not in found


def test_a_patch_that_fell_silent_shows_no_old_rate(tmp_path):
    assert 'NO DATA since 0:05' in texts(tmp_path, [row(5.0), row(60.0, casualty_id='B')])


def test_an_id_stays_text(tmp_path):
    found = texts(tmp_path, [row(5.0, casualty_id='$\\frac$ \x1b 患')])
    assert r'$\frac$ \x1b \u60a3' in found


def test_no_rows_and_no_samples_still_give_a_page(tmp_path):
    assert 'No readings: the recording is too short' in texts(tmp_path, [])
    lost = cut('A', 250, [(np.full(2600, np.nan), None)])
    assert {'no samples', 'no heart rate'} <= set(texts(tmp_path, analyze(lost)))


def test_a_pdf_replaces_an_earlier_one(tmp_path):
    assert draw(save(tmp_path, 'old', 'report.PDF'), [row(5.0)]).read_bytes().startswith(b'%PDF')


@pytest.mark.parametrize(('name', 'cause'), [
    ('ecg.csv', 'must end in one of .png'), ('absent/a.png', 'folder does not exist')])
def test_a_bad_path_is_refused_at_once(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        plot.PlotReport(tmp_path / name)


def test_missing_matplotlib_is_named_at_once(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, 'matplotlib', None)
    with pytest.raises(InputError, match='pip install matplotlib'):
        plot.PlotReport(tmp_path / 'a.png')


@pytest.mark.parametrize(('time_s', 'text'), [(0, '0:00'), (65, '1:05'), (86_400, '24:00:00')])
def test_times_read_as_on_a_clock(time_s, text):
    assert clock(time_s) == text
