"""`marker_node`, judged by the rules that rviz's source applies to markers."""
import itertools
import math

import pytest
import yaml
from casualty_states import state
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import Marker, MarkerArray

from edr_ros import msg
from edr_ros.monitor.reading import Reading
from edr_ros.ros import topics
from edr_ros.ros.markers.map_layout import lay_out
from edr_ros.ros.markers.marker_set import MarkerSet
from edr_ros.support.resources import resource_path
from edr_ros.triage.observation import Colour, Position
from edr_ros.views.roster import Roster
from edr_ros.wire.triage import fill_triage


class Map:
    """What rviz would hold after some marker arrays. It refuses what rviz would draw badly."""

    def __init__(self, *arrays):
        self.markers = {}
        for markers in arrays:
            self.take(markers)

    def take(self, markers):
        assert len({(each.ns, each.id) for each in markers}) == len(markers)
        for marker in markers:
            if marker.action == Marker.DELETEALL:
                assert not marker.ns
                self.markers.clear()
            elif marker.action == Marker.DELETE:
                self.markers.pop((marker.ns, marker.id), None)
            else:
                check(marker)
                self.markers[marker.ns, marker.id] = marker

    def of(self, namespace):
        return [each for each in self.markers.values() if each.ns == namespace]

    def texts(self, namespace='labels'):
        return sorted(each.text for each in self.of(namespace))


def check(marker):
    place, scale = marker.pose.position, marker.scale
    assert all(abs(value) < 1e8 for value in (place.x, place.y, place.z))
    assert min(scale.x, scale.y, scale.z) > 0
    assert (marker.pose.orientation.w, marker.color.a) == (1, 1)
    assert marker.header.frame_id
    assert (marker.header.stamp.sec, marker.header.stamp.nanosec) == (0, 0)
    if marker.type == Marker.TEXT_VIEW_FACING:
        assert marker.text.strip()
        assert all(' ' <= character <= '~' for character in marker.text.replace('\n', ''))
        assert scale.x < scale.z
    else:
        assert marker.type == Marker.TRIANGLE_LIST
        assert len(marker.colors) == len(marker.points) > 0 == len(marker.points) % 3


def items_of(*states):
    roster = Roster()
    for each in states:
        roster.hear(each, 30.0, 0.0)
    return lay_out(roster.listings(0.0), None, 1.0, Position(0, -6))


def map_of(*states):
    return Map(MarkerSet(1.0, 10.0).update(items_of(*states), repeat=True))


def test_each_category_has_its_own_shape_colour_and_word_and_a_white_rim():
    shapes, fills = set(), set()
    for colour in Colour:
        drawn = map_of(state('a', colour, position=Position(3, 4, 5, 'odom')))
        symbol, = drawn.of('symbols')
        place, rim, fill = symbol.pose.position, symbol.colors[0], symbol.colors[-1]
        assert (place.x, place.y, place.z, symbol.header.frame_id) == (3, 4, 5, 'odom')
        assert (rim.r, rim.g, rim.b) == (1, 1, 1)
        assert drawn.texts() == [f'a  {colour.name}\nRR 18.0  HR 90']
        assert '1 in other frames' in drawn.texts('summary')[0]
        shapes.add(tuple((point.x, point.y) for point in symbol.points))
        fills.add((fill.r, fill.g, fill.b))
    assert len(shapes) == len(fills) == len(Colour)


def test_a_stale_casualty_is_hollow_and_has_no_rates():
    fresh, stale = map_of(state()), map_of(state(stale=True, reading=Reading()))
    assert stale.texts() == ['A1  YELLOW\nSTALE for 30 s']
    assert len(stale.of('symbols')[0].points) > len(fresh.of('symbols')[0].points)


def test_those_without_a_usable_position_stand_in_rows_clear_of_everyone():
    drawn = map_of(state('placed', position=Position(0, -7)),
                   state('far', position=Position(1e300, 0)),
                   *(state(f'p{number}', position=None) for number in range(13)))
    places = [(each.pose.position.x, each.pose.position.y) for each in drawn.of('symbols')]
    assert min(math.dist(*pair) for pair in itertools.combinations(places, 2)) > 4
    assert len({y for _, y in places}) == 1 + 3
    assert sum('position unknown' in text for text in drawn.texts()) == 14


@pytest.mark.parametrize('text', ['山田 Zoë', '\x1b[2J\0\n\t', ' ', 'x' * 127 + '9'])
def test_any_id_and_reason_become_short_ascii(text):
    drawn = map_of(state(text, reason=text * 9))
    lines = '\n'.join(drawn.texts() + drawn.texts('reasons')).splitlines()
    assert len(lines) <= 6
    assert max(map(len, lines)) <= 26


def test_only_changes_are_sent_between_repeats():
    markers = MarkerSet(1.0, 10.0)
    first = markers.update(items_of(state('a'), state('b')), repeat=False)
    changed = items_of(state('a'), state('b', reason='another'))
    change, = markers.update(changed, repeat=False)
    assert Map(first, [change]).texts('reasons') == ['a reason', 'another']
    assert len(markers.update(changed, repeat=True)) == len(first)


def test_the_rviz_config_shows_the_nodes_topic_frame_and_namespaces():
    manager = yaml.safe_load(resource_path('config/triage.rviz').read_text())[
        'Visualization Manager']
    display, = (each for each in manager['Displays']
                if each['Class'] == 'rviz_default_plugins/MarkerArray')
    assert display['Topic']['Value'] == f'/{topics.MARKERS}'
    assert manager['Global Options']['Fixed Frame'] == Position.frame_id
    assert {namespace for namespace, _ in items_of(state())} < display['Namespaces'].keys()


def watch(ros):
    """A function that gives the map as it now stands."""
    arrays = ros.listen(MarkerArray, 'markers')
    return lambda: Map(*(each.markers for each in arrays))


def test_the_node_follows_triage_and_goes_stale_when_it_falls_silent(ros):
    ros.start('marker_node', silent_after_s=2, repeat_period_s=0.5)
    triage, drawn = ros.publisher(msg.Triage, 'triage'), watch(ros)
    ros.wait_for(lambda: drawn().texts('summary') == ['No casualties reported'])

    def report(*states):
        triage.publish(msg.Triage(casualty_id='bad', colour=9))
        for each in states:
            triage.publish(fill_triage(msg.Triage(), each, 0.0))
        ros.spin(0.1)
        return drawn()
    ros.wait_for(lambda: report(state('a', Colour.RED), state('b')).texts('summary')
                 == ['1 red, 1 yellow'])
    ros.wait_for(lambda: report(state('a', Colour.RED), state('b', discharged=True)).texts()
                 == ['a  RED\nRR 18.0  HR 90'])
    assert not drawn().of('attention')
    assert {each.lifetime.sec for each in drawn().markers.values()} == {5}

    late = watch(ros)
    ros.wait_for(lambda: 'NO WORD from triage_node' in ''.join(late().texts('summary')))
    assert late().texts()[0].startswith('~ a  RED\nSTALE for ')
    assert (len(late().of('symbols')), len(late().of('attention'))) == (1, 0)  # it is technical


def test_the_node_starts_afresh_when_a_replay_goes_back(ros):
    ros.start('marker_node', use_sim_time=True, silent_after_s=600)
    clock, message = ros.publisher(Clock, '/clock', topics.reliable(1)), Clock()
    triage, drawn = ros.publisher(msg.Triage, 'triage'), watch(ros)
    for time_s, name in ((100, 'before'), (10, 'after')):
        message.clock.sec = time_s
        for _ in range(3):
            clock.publish(message)
            ros.spin(0.1)
        report = fill_triage(msg.Triage(), state(name), time_s)
        ros.wait_for(lambda: triage.publish(report) or ros.spin(0.1)  # noqa: B023
                     or [text.split()[0] for text in drawn().texts()] == [name])  # noqa: B023
    assert {each.lifetime.sec for each in drawn().markers.values()} == {0}
