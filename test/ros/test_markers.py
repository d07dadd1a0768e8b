"""`marker_node`, judged by the rules that rviz's source applies to markers."""
import cmath
import importlib.util
import itertools
import random
import re
from dataclasses import replace

import pytest
import yaml
from casualty_states import state
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import Marker, MarkerArray

from edr_ros import msg
from edr_ros.monitor.reading import Reading
from edr_ros.ros import topics
from edr_ros.ros.markers import geometry, lettering, view
from edr_ros.ros.markers.map_layout import MapLayout
from edr_ros.ros.markers.marker_set import MarkerSet
from edr_ros.ros.markers.view import View
from edr_ros.ros.markers.view_frame import VIEW_FRAME
from edr_ros.ros.nodes.marker_node import PARAMETERS
from edr_ros.support.resources import resource_path
from edr_ros.triage.attention import Attention
from edr_ros.triage.care import Care, Claim
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Colour, Position
from edr_ros.triage.pose import Pose, RobotPlace
from edr_ros.views.roster import Roster
from edr_ros.wire.triage import fill_triage

SIZE_M = next(each.default for each in PARAMETERS if each.name == 'size_m')
CONFIG = yaml.safe_load(resource_path('config/triage.rviz').read_text())['Visualization Manager']
ESCAPE = r'\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8}|[nt])'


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

    def of(self, namespace=None, kind=Marker.TRIANGLE_LIST):
        return [each for each in self.markers.values()
                if namespace in (None, each.ns) and each.type == kind]

    def blocks(self, namespace=None):
        """The lines at each point. Markers at one point must fill in each other's blank lines."""
        found = {}
        for each in self.of(namespace, Marker.TEXT_VIEW_FACING):
            found.setdefault(at(each), []).append(each.text.split('\n'))
        rows = {point: [[line for line in row if line.strip()] for row in zip(*texts, strict=True)]
                for point, texts in found.items()}
        assert all(len(row) <= 1 for block in rows.values() for row in block)
        return {point: [row[0] for row in block if row] for point, block in rows.items()}

    def texts(self, namespace='labels'):
        """Each block as one line, from the top of the map down."""
        return [' '.join(' '.join(lines).split()) for _, lines in sorted(
            self.blocks(namespace).items(), key=lambda each: -each[0].imag)]


def at(marker):
    return complex(marker.pose.position.x, marker.pose.position.y)


def heights(marker):
    return [marker.pose.position.z + each.z * marker.scale.z for each in marker.points] or [
        marker.pose.position.z]


def is_red(symbol):
    return any(each.r > 0.8 and each.g < 0.1 for each in symbol.colors)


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


def items_of(*states, about=None, layout=None, silence=''):
    roster = Roster()
    for each in states:
        roster.hear(each, 30.0, 0.0)
    return (layout or new_layout()).items(roster.listings(0.0), about or About(), silence)


def new_layout():
    return MapLayout('map', SIZE_M, View(0j))


def map_of(*states, **options):
    return Map(MarkerSet('map', SIZE_M).update(items_of(*states, **options), True, 10.0))


def assessed(casualty, **changes):
    return replace(casualty, assessment=replace(casualty.assessment, **changes))


def crowd(seed, corner=0j, width_m=40, height_m=30):
    """60 casualties, of whom 12 are red."""
    rng = random.Random(seed)
    colours = [Colour.RED] * 12 + [Colour.YELLOW, Colour.GREEN, Colour.BLACK, Colour.UNKNOWN] * 12
    return [state(f'{colour.name[0]}{number}', colour, position=Position(
        corner.real + rng.uniform(0, width_m), corner.imag + rng.uniform(0, height_m),
        rng.choice([0, 0.3, 600]))) for number, colour in enumerate(colours)]


def boxes(drawn, angle_rad=0.0):
    """The centre and the half diagonal of each symbol and block of text, in a turned view."""
    turn = cmath.rect(1, angle_rad)
    texts = [(at(each) * turn, each.scale.z / lettering.LINE_HEIGHT / 2 * complex(
        max(map(lettering.width, each.text.split('\n'))),
        (each.text.count('\n') + 1) * lettering.LINE_HEIGHT))
        for each in drawn.of(kind=Marker.TEXT_VIEW_FACING)]
    return [*dict(texts).items(), *((at(each) * turn, SIZE_M * geometry.RIM_RADIUS * (1 + 1j))
                                    for each in drawn.of('symbols'))]


def test_each_category_has_its_own_shape_colour_and_word_and_a_white_rim():
    shapes, fills = set(), set()
    for colour in Colour:
        drawn = map_of(state('a', colour, position=Position(4, 8)))
        symbol, = drawn.of('symbols')
        rim, fill = symbol.colors[0], symbol.colors[-1]
        assert (at(symbol), symbol.header.frame_id) == (4 + 8j, 'map')
        assert (rim.r, rim.g, rim.b) == (1, 1, 1)
        assert drawn.texts() == [f'a {colour.name} RR 18.0 HR 90']
        shapes.add(tuple((point.x, point.y) for point in symbol.points))
        fills.add((fill.r, fill.g, fill.b))
    assert len(shapes) == len(fills) == len(Colour)


def test_a_stale_casualty_is_hollow_and_has_no_rates():
    fresh, stale = map_of(state()), map_of(state(stale=True, reading=Reading()))
    assert stale.texts() == ['A1 YELLOW STALE for 30 s']
    assert len(stale.of('symbols')[0].points) > len(fresh.of('symbols')[0].points)


def test_a_colour_from_a_robot_that_has_lost_the_post_is_marked():
    assert ' YELLOW LOCAL ' in map_of(state(local=True)).texts()[0]


@pytest.mark.parametrize('colour', Colour)
def test_a_red_keeps_its_spot_at_any_height_and_lies_above_all_else(colour):
    drawn = map_of(state('b', Colour.RED, position=Position(4, 8, 600)),
                   state('a', colour, position=Position(4, 8, 600.3), colour_since_s=9),
                   about=About(robots=(RobotPlace('r1', Pose(Position(4, 8, 700))),)))
    red, other = sorted(drawn.of('symbols'), key=lambda each: abs(at(each) - 4 - 8j))
    assert is_red(red)
    assert at(red) == 4 + 8j
    assert SIZE_M * 1.5 < abs(at(other) - at(red)) < SIZE_M * 3
    assert max(heights(red)) < 1
    assert min(heights(red)[:9]) > max(height for each in drawn.markers.values()
                                       if each.ns != 'symbols' or not is_red(each)
                                       for height in heights(each))
    assert 'b RED RR 18.0 HR 90 height 600 m' in drawn.texts()


@pytest.mark.parametrize('states', [
    crowd(0), crowd(1, width_m=12, height_m=9), crowd(2, width_m=0, height_m=0),
    [state(f'W{number}', Colour(1 + number % 4), 'a long reason ' * 9,
           position=Position(number % 4 * 1.5, number // 4 * 1.5)) for number in range(16)],
], ids=['crowd', 'dense', 'one spot', '1.5 m apart'])
def test_nothing_overprints_however_the_view_is_turned_and_every_red_is_named(states):
    drawn = map_of(*states)
    assert len(drawn.of('symbols')) == len(states)
    for angle_rad in (0, 0.6, 1.57, 2.4):
        for (one, size), (other, other_size) in itertools.combinations(boxes(drawn, angle_rad), 2):
            apart, needed = one - other, size + other_size
            assert abs(apart.real) >= needed.real or abs(apart.imag) >= needed.imag
    words = ' '.join(drawn.texts(None))
    assert all(f'{each.casualty_id} RED' in words for each in states
               if each.assessment.colour is Colour.RED)


@pytest.mark.parametrize('corner', [0j, -20 - 15j, 3000 - 700j])
def test_the_opening_view_holds_a_crowd_the_summary_and_the_reds_without_a_position(corner):
    layout = new_layout()
    lost = [state(f'lost{number}', Colour.RED, position=None, colour_since_s=-number)
            for number in range(3)]
    drawn = map_of(*crowd(3, corner), *lost, state('calm', position=None), layout=layout,
                   about=About(name='Bridge', exercise=True, problems=('The disk is full.',)),
                   silence='NO WORD from triage_node')
    for centre, size in boxes(drawn):
        offset = centre - layout.view.centre * SIZE_M
        assert abs(offset.real) + size.real <= view.WIDTH * SIZE_M / 2
        assert abs(offset.imag) + size.imag <= view.HEIGHT * SIZE_M / 2
    summary, listed = drawn.texts('summary')
    assert summary == ('EXERCISE: Bridge NO WORD from triage_node 15 red, 12 unknown, 13 yellow, '
                       '12 green, 12 black Not on the map: 3 red, 1 yellow The disk is full.')
    assert re.findall(r'(\w+) \w+: no position', listed) == ['lost2', 'lost1', 'lost0', 'calm']


def test_the_view_goes_to_the_most_reds_stays_there_and_tells_of_the_rest():
    layout = new_layout()
    reds = [state(f'r{x}', Colour.RED, position=Position(x, 0)) for x in (-900, 500, 510)]
    summary, listed = map_of(*crowd(0)[12:], *reds, layout=layout).texts('summary')
    assert 'Out of this view: 1 red, 12 unknown' in summary
    assert listed.startswith('r-900 RED: at -900, 0')
    before = layout.view
    map_of(*reds, state(position=Position(515, 5)), layout=layout)
    assert layout.view == before


def test_a_panel_that_overflows_keeps_its_size_and_counts_what_it_leaves_out():
    drawn = map_of(*(replace(each, position=None) for each in crowd(0)),
                   state('far', Colour.RED, position=Position(1e300, 0)),
                   state('odd', Colour.RED, position=Position(1, 2, 0, 'odom')),
                   about=About(name='W' * 200, problems=('Much is wrong. ' * 20,) * 30))
    summary, listed = drawn.texts('summary')
    assert re.search(r'and \d+ more problems$', summary)
    assert listed.count(' RED: ') == 14
    assert 'odd RED: at 1, 2 odom' in listed
    assert 'and 46 more: 10 unknown, 12 yellow' in listed
    assert max(abs(size) for _, size in boxes(drawn)) <= view.PANEL_RADIUS * SIZE_M


def test_in_a_crowd_only_the_urgent_and_those_in_care_get_words_and_who_left_is_not_drawn():
    states = crowd(4)[12:]
    states[3] = replace(states[3], position=Position(20, 15))
    states[0] = replace(states[0], care=Care(tourniquet_s=-600.0))
    states[1] = replace(states[1], care=Care(claim=Claim('M1', 99.0)))
    states[2] = assessed(states[2], expectant=True)
    states[3] = assessed(states[3], needs_attention=True, attention=Attention.URGENT)
    drawn = map_of(*states, state('left', Colour.RED, discharged=True))
    assert sorted(drawn.texts()) == ['!! U15 UNKNOWN RR 18.0 HR 90', 'B14 BLACK expectant',
                                     'G13 GREEN claimed by M1', 'Y12 YELLOW tourniquet 10 min']
    assert (len(drawn.of('symbols')), len(drawn.of('attention'))) == (48, 1)
    assert 'red' not in ' '.join(drawn.texts('summary'))


@pytest.mark.parametrize('text', ['山田 Zoë', '\x1b[2J\0\n\t', ' ', 'x' * 127 + '9', 'aЖ' * 40,
                                  'ab' + '😀' * 9, 'Александра Петровна 7'])
def test_any_text_becomes_short_ascii_with_whole_escapes(text):
    drawn = map_of(state(text, reason=text * 9, care=Care(claim=Claim(text, 9.0))),
                   state(text[1:] + '2', position=None),
                   about=About(name=text, problems=(text * 9,)))
    lines = [line for block in drawn.blocks().values() for line in block]
    assert not any('\\' in re.sub(ESCAPE, '', line) for line in lines)
    label, = drawn.blocks('labels').values()
    assert max(map(len, label)) <= lettering.MAX_NAME_COLUMNS + 1


def test_robots_point_their_way_and_have_a_line_to_their_goal():
    robots = (RobotPlace('r1', Pose(Position(4, 0), cmath.pi / 2), Pose(Position(8, 8))),
              RobotPlace('', Pose(Position(0, 8))))
    drawn = map_of(about=About(robots=robots))
    robot, = (each for each in drawn.of('robots') if at(each) == 4)
    goal, = drawn.of('goals')
    assert max(robot.points, key=lambda point: point.y).x == pytest.approx(0)
    assert at(goal) == 8 + 8j
    assert min(abs(at(goal) + SIZE_M * complex(each.x, each.y) - 4) for each in goal.points) < 0.1
    assert drawn.texts('robots') == ['robot', 'r1']


def test_a_warning_is_hidden_until_all_else_has_expired():
    drawn = map_of(state())
    warning, = (each for each in drawn.markers.values() if not each.lifetime.sec)
    cover, = (each for each in drawn.of(warning.ns) if at(each) == at(warning) and each != warning)
    assert min(heights(cover)) > max(heights(warning))
    warning_radius, cover_radius = (max(abs(complex(point.x, point.y)) for point in each.points)
                                    for each in (warning, cover))
    assert cover_radius / 2 < warning_radius < 0.95 * cover_radius


def test_only_changes_are_sent_between_repeats():
    markers, other = MarkerSet('map', SIZE_M), state('b', position=Position(20, 100))
    first = markers.update(items_of(state('a'), other), False, 10.0)
    changed = items_of(state('a'), assessed(other, reason='a season'))
    changes = markers.update(changed, False, 10.0)
    assert {each.ns for each in changes} <= {'labels', 'reasons'}
    assert len(changes) <= 3
    assert sorted(Map(first, changes).texts('reasons')) == ['a reason', 'a season']
    assert len(markers.update(changed, True, 10.0)) == len(first)


def test_the_rviz_config_shows_the_nodes_topic_frames_namespaces_and_view():
    display, = (each for each in CONFIG['Displays']
                if each['Class'] == 'rviz_default_plugins/MarkerArray')
    assert display['Topic']['Value'] == f'/{topics.MARKERS}'
    assert CONFIG['Global Options']['Fixed Frame'] == Position.frame_id
    robot = RobotPlace('r1', Pose(Position(0, 0)), Pose(Position(1, 1)))
    items = items_of(assessed(state(), needs_attention=True), about=About(robots=(robot,)))
    assert {key[0] for key in items} == display['Namespaces'].keys()
    camera = CONFIG['Views']['Current']
    assert (camera['Target Frame'], camera['X'], camera['Y']) == (VIEW_FRAME, 0, 0)
    # The pixels that the window leaves for the map.
    assert camera['Scale'] * SIZE_M * view.WIDTH <= 1260
    assert camera['Scale'] * SIZE_M * view.HEIGHT <= 800


def watch(ros):
    """A function that gives the map as it now stands."""
    arrays = ros.listen(MarkerArray, 'markers')
    return lambda: Map(*(each.markers for each in arrays))


def test_the_node_follows_triage_and_goes_stale_when_it_falls_silent(ros):
    ros.start('marker_node', silent_after_s=2, repeat_period_s=0.5)
    triage, drawn = ros.publisher(msg.Triage, 'triage'), watch(ros)
    ros.wait_for(lambda: drawn().texts('summary')
                 == ['NO WORD from triage_node yet No casualties reported'])

    def report(*states):
        triage.publish(msg.Triage(casualty_id='bad', colour=9))
        for each in states:
            triage.publish(fill_triage(msg.Triage(), each, 0.0))
        ros.spin(0.1)
        return drawn()
    ros.wait_for(lambda: report(state('a', Colour.RED), state('b')).texts('summary')[0]
                 .startswith('1 red, 1 yellow'))
    ros.wait_for(lambda: report(state('a', Colour.RED), state('b', discharged=True)).texts()
                 == ['a RED RR 18.0 HR 90'])
    assert not drawn().of('attention')
    assert {each.lifetime.sec for each in drawn().markers.values()} == {0, 5}

    late = watch(ros)
    ros.wait_for(lambda: 'NO WORD from triage_node' in ''.join(late().texts('summary')))
    assert late().texts()[0].startswith('~ a RED STALE for ')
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


def test_markers_expire_in_a_replay_too_and_last_longer_in_a_fast_one(ros):
    ros.start('marker_node', use_sim_time=True, repeat_period_s=0.1)
    clock, message = ros.publisher(Clock, '/clock', topics.reliable(1)), Clock()
    drawn = watch(ros)

    def lifetime_s(step_s):
        message.clock.sec += step_s
        clock.publish(message)
        ros.spin(0.05)
        return max((each.lifetime.sec for each in drawn().markers.values()), default=0)
    ros.wait_for(lambda: lifetime_s(0) == 5)
    ros.wait_for(lambda: lifetime_s(10) > 50)


@pytest.mark.skipif(not importlib.util.find_spec('tf2_msgs'), reason='needs tf2_msgs')
def test_the_node_moves_the_views_frame_to_the_casualties(ros):
    ros.start('marker_node')
    links = ros.listen(importlib.import_module('tf2_msgs.msg').TFMessage, topics.TF_STATIC)
    triage, _ = ros.publisher(msg.Triage, 'triage'), watch(ros)
    report = fill_triage(msg.Triage(), state(position=Position(0, 500)), 0.0)
    ros.wait_for(lambda: triage.publish(report) or ros.spin(0.1) or (
        links and links[-1].transforms[0].transform.translation.y == pytest.approx(500)))
    link, = links[-1].transforms
    assert (link.header.frame_id, link.child_frame_id) == ('map', VIEW_FRAME)
