"""Robots' frames, the map and the Earth."""
import cmath
import math

import pytest
from casualty_states import state
from hypothesis import given
from hypothesis import strategies as st

from edr_ros.errors import InputError
from edr_ros.triage.observation import Position
from edr_ros.triage.places.frame_ties import Frames, on_earth
from edr_ros.triage.places.geodesy import Place, east_north_of, moved
from edr_ros.triage.places.robots import Robots, Whereabouts
from edr_ros.triage.places.tie import EARTH, MAP, Tie
from edr_ros.triage.places.transform_tree import TransformTree
from edr_ros.triage.pose import Pose

ORIGIN = Place(47.0, 8.0)
POINTS = st.builds(complex, st.floats(-500, 500), st.floats(-500, 500))
YAWS = st.floats(-3, 3)


def earth_tie(frame_id, east_north, yaw_rad=0.0):
    place = moved(ORIGIN, east_north)
    return Tie(frame_id, EARTH, place.longitude_deg, place.latitude_deg, yaw_rad)


def located(frames, point, frame_id, placed_s=0.0):
    found = frames.located(state(position=Position(point.real, point.imag, 0.0, frame_id),
                                 placed_s=placed_s))
    return (found.position.frame_id, complex(found.position.x, found.position.y),
            found.place and east_north_of(ORIGIN, found.place))


@given(POINTS, YAWS, POINTS, YAWS, POINTS, st.sampled_from(['fixes', 'tf', 'tf and its fixes']))
def test_any_link_gives_the_same_places(map_at, map_yaw, robot_at, robot_yaw, point, link):
    on_ground = robot_at + point * cmath.rect(1, robot_yaw)
    origin = (robot_at - map_at) * cmath.rect(1, -map_yaw)
    tree = TransformTree()
    tree.add('map', 'world', map_at, map_yaw)
    tree.add('/r2/map', 'world', robot_at, robot_yaw)
    assert tree.tie('r2/map').to_map(0j) == pytest.approx(origin)
    ties = earth_tie(MAP, map_at, map_yaw), earth_tie('r2/map', robot_at, robot_yaw)
    frames = Frames()
    for tie in {'fixes': ties, 'tf': (ties[0], tree.tie('r2/map')),
                'tf and its fixes': (ties[1], tree.tie('r2/map'))}[link]:
        frames.add(Tie.parse(tie.text))
    assert located(frames, point, 'r2/map') == (
        MAP, pytest.approx((on_ground - map_at) * cmath.rect(1, -map_yaw), abs=0.3),
        pytest.approx(on_ground, abs=0.3))
    pose = Pose(Position(point.real, point.imag, 0.0, 'r2/map'), 1.0)
    back = frames.converted(frames.shared(pose), 'r2/map')
    assert complex(back.position.x, back.position.y) == pytest.approx(point, abs=0.01)
    assert math.remainder(back.yaw_rad - 1.0, math.tau) == pytest.approx(0, abs=1e-3)


def test_what_nothing_links_is_never_put_on_the_map():
    frames, tree = Frames(), TransformTree()
    tree.add('a', 'b', 1j, 0.0)
    tree.add('b', 'a', 1j, 0.0)
    assert tree.tie('a') is None
    frame_id, _, place = located(frames, 8 + 47j, EARTH)
    assert (frame_id, place) == ('east_north_47.0_8.0', 0)
    assert located(Frames(), 30j, frame_id)[2] == pytest.approx(30j, abs=0.01)
    frames.add(earth_tie('r2/map', 100))
    assert located(frames, 5, MAP) == (MAP, 5, None)
    assert located(frames, 5, 'odom') == ('odom', 5, None)
    assert located(frames, -172 - 47j, EARTH)[0] == EARTH
    for latitude, longitude in ((0, 0), (91, 8), (math.nan, 8)):
        with pytest.raises(InputError):
            on_earth(latitude, longitude)


def test_a_robot_that_reboots_into_a_new_map_moves_nobody_whom_it_had_placed():
    frames, robots = Frames(), Robots()
    frames.add(earth_tie(MAP, 0))
    for now_s, origin in ((0, 100), (1, 100.2), (20, 103), (300, None), (305, None), (310, 240)):
        ties = () if origin is None else (earth_tie('r2/map', origin),)
        robots.hear('r2', Whereabouts(None, ties, held_s=now_s - 200 * (now_s > 200)), now_s)
        for tie, held_s in robots.news(frames, now_s):
            frames.add(tie, now_s - held_s)
    assert located(frames, 5, 'r2/map', placed_s=10)[1] == pytest.approx(108, abs=0.01)
    assert located(frames, 5, 'r2/map', placed_s=202)[1] == pytest.approx(245, abs=0.01)


def test_two_maps_by_one_name_are_a_problem():
    frames, robots = Frames(), Robots()
    for now_s in (0, 20):
        for name, origin in (('r1', 0), ('r2', 138)):
            robots.hear(name, Whereabouts(None, (earth_tie(MAP, origin),)), now_s)
        for tie, _ in robots.news(frames, now_s):
            frames.add(tie)
    assert located(frames, 0, MAP)[2] == pytest.approx(0, abs=0.01)
    assert 'r2 and r1 have different maps' in robots.problems[0]
