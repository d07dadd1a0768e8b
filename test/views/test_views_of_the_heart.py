"""The terminal, rviz, TAK and the reports give the heart's cause, a trend and the last rate."""
import io

import journals
import pytest
from triage_scene import Scene

from edr_ros import Status
from edr_ros.cli.board_view import TerminalBoard
from edr_ros.cli.main import main
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.ros.markers.items import Text
from edr_ros.ros.markers.map_layout import MapLayout
from edr_ros.ros.markers.view import View
from edr_ros.triage.incident.about import About
from edr_ros.views.roster import Listing
from edr_ros.views.tak.remarks import LatestState, remarks
from edr_ros.views.web.records import record_of


def terminal(state):
    board = TerminalBoard('', io.StringIO())
    board.show([state])
    return ' '.join(board.lines(200))


def rviz(state):
    items = MapLayout('map', 1, View(0j)).items([Listing(state, 0, 1, False)], About())
    return ' '.join(item.text for item in items.values() if isinstance(item, Text))


def tak(state):
    return remarks(LatestState(state, 0))


@pytest.mark.parametrize(('view', 'last_rate'), [
    (terminal, '(18) 10 s ago'), (rviz, '(18) 10 s ago'), (tak, 'it was 18/min 10 s earlier')])
def test_a_view_gives_the_cause_the_trend_and_the_last_rate(view, last_rate):
    scene = Scene()
    scene.beat(*[70] * 24, *[30] * 12)
    scene.read(Status.NO_RHYTHM, Status.NO_RHYTHM, beats_per_minute=30)
    shown = ' '.join(view(scene.state).split())
    for words in ('slow heart, 30 a minute', 'heart rate 70 to 30 in 1 min', last_rate):
        assert words in shown


@pytest.mark.parametrize('flags', [[], ['--format', 'csv', '--part', 'timeline'],
                                   ['--format', 'fhir']], ids=str)
def test_a_report_gives_the_cause_and_the_trend(tmp_path, capsys, flags):
    with journals.recording(tmp_path / 'incident.db') as scene:
        for step, beats in enumerate([70.0] * 24 + [30.0] * 12, 1):
            events = (HeartEvent.SLOW,) * (beats < 40)
            scene.read(5 * step, 'a', Status.OK, 14.0, beats, 1.0, (), 14.0, events)
    assert main(['report', str(tmp_path / 'incident.db'), *flags]) == 0
    report = capsys.readouterr().out
    assert 'slow heart, 30 a minute' in report
    assert 'heart rate 70 to 30 in 1 min' in report
    assert (',slow,,false\n' in report) == ('csv' in flags)


@pytest.mark.parametrize('view', [terminal, rviz, tak])
def test_a_view_gives_the_range_where_there_is_no_exact_rate(view):
    scene = Scene()
    scene.read(16)
    scene.read(Status.NO_RHYTHM, range_per_minute=(12.4, 17.2), beats_per_minute=80)
    assert '12 to 18' in ' '.join(view(scene.state).split())  # lines may be wrapped
    assert record_of(Listing(scene.state, 0, 1, False))['breaths_range_per_minute'] == [12, 18]
