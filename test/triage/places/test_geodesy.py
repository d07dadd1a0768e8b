"""Geodesy and the survey, against PROJ's geodesics."""
import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from edr_ros.errors import InputError
from edr_ros.triage.places.anchor_estimator import MAX_OUTLIERS, AnchorEstimator
from edr_ros.triage.places.geodesy import Anchor, Place, parse_place

EARTH = Geod(ellps='WGS84')
ORIGIN = Place(-33.9, 151.2)
CASUALTY = 30 + 40j


def truth(point, bearing_deg, origin=ORIGIN, error_m=None):
    azimuth_deg = bearing_deg - math.degrees(cmath.phase(point))
    longitude, latitude, _ = EARTH.fwd(origin.longitude_deg, origin.latitude_deg, azimuth_deg,
                                       abs(point))
    return Place(latitude, longitude, error_m)


def apart_m(one, other):
    return EARTH.inv(one.longitude_deg, one.latitude_deg, other.longitude_deg,
                     other.latitude_deg)[2]


def drive(survey, track, bearing_deg=200, start_s=100, shift=0j, errors=None):
    """A pose each second, and a fix half way between each two, before the second."""
    for step, point in enumerate(track):
        if step:
            between = (track[step - 1] + point) / 2 + (0 if errors is None else errors[step])
            survey.add_fix(start_s + step - 0.5, truth(between + shift, bearing_deg, error_m=3.0))
        survey.add_pose(start_s + step, point.real, point.imag)
    return survey


def line(length_m):
    return np.arange(0, length_m, 2) + 0j


def miss_m(survey, shift=0j):
    return apart_m(survey.anchor.locate(CASUALTY), truth(CASUALTY + shift, 200))


@given(st.floats(-89.9, 89.9), st.floats(-180, 180), st.floats(0, 360),
       st.complex_numbers(max_magnitude=5000))
def test_a_datum_places_points_to_two_centimetres(latitude, longitude, bearing_deg, point):
    origin = Place(latitude, longitude)
    place = Anchor(origin, bearing_deg).locate(point)
    assert apart_m(place, truth(point, bearing_deg, origin)) < 0.02
    assert place.error_m is None


def test_the_date_line_is_crossed():
    assert Anchor(Place(0, 179.9999), 90).locate(100 + 0j).longitude_deg < -179.99


@pytest.mark.parametrize('point', [465_000 + 5_247_000j, 1.7e308 + 1.7e308j])
def test_a_point_out_of_range_is_not_placed(point):
    assert Anchor(ORIGIN, 90).locate(point) is None


@pytest.mark.parametrize('text', ['47', '47,3, 8,5', '91, 0', '0, 181', 'nan, 0', '47N, 8E'])
def test_a_bad_datum_is_refused(text):
    with pytest.raises(InputError, match='latitude'):
        parse_place(text)


def test_a_fix_alone_places_nothing():
    survey = AnchorEstimator(90)
    assert 'no usable satellite fix' in survey.lacking
    survey.add_fix(100, ORIGIN)
    assert survey.anchor is None
    assert 'pose' in survey.lacking


def test_a_fix_and_a_pose_from_different_times_are_not_paired():
    survey = AnchorEstimator(90)
    survey.add_pose(100, 0, 0)
    survey.add_fix(105, ORIGIN)
    survey.add_pose(110, 20, 0)
    assert survey.anchor is None
    assert 'stamps' in survey.lacking


def test_with_a_bearing_one_pair_is_enough():
    assert miss_m(drive(AnchorEstimator(200), [10 + 5j, 14 + 5j])) < 0.01


def test_the_bearing_is_not_guessed_from_a_short_track():
    survey = drive(AnchorEstimator(), line(20))
    assert survey.anchor is None
    assert 'bearing' in survey.lacking


def test_the_bearing_is_found_from_a_long_track_and_kept_while_standing():
    survey = drive(AnchorEstimator(), np.concatenate([line(60), np.full(300, 60 + 0j)]))
    assert survey.anchor.x_axis_bearing_deg == pytest.approx(200, abs=0.01)
    assert miss_m(survey) < 0.01


def test_the_stated_error_covers_drifting_fixes():
    covered = []
    for seed in range(20):
        steps = np.random.default_rng(seed).normal(0, 0.4, (50, 2)) @ [1, 1j]
        survey = drive(AnchorEstimator(), line(100), errors=steps.cumsum())
        covered.append(miss_m(survey) < survey.anchor.locate(CASUALTY).error_m)
    assert sum(covered) >= 17


def test_a_frozen_receiver_gives_no_bearing():
    survey = drive(AnchorEstimator(), line(200), errors=-line(200))
    assert survey.anchor is None


def test_a_wrong_bearing_shows_in_the_error():
    survey = drive(AnchorEstimator(110), line(100))
    assert survey.anchor.locate(CASUALTY).error_m > miss_m(survey) > 20


def test_stray_fixes_are_left_out():
    errors = np.zeros(50, complex)
    errors[[5, 30, 31, 32]] = 300j
    assert miss_m(drive(AnchorEstimator(), line(100), errors=errors)) < 0.01


def test_a_map_that_moves_is_found_again():
    survey = drive(AnchorEstimator(), line(100))
    drive(survey, line(2 * MAX_OUTLIERS + 10), start_s=200, shift=500j)
    assert miss_m(survey) < 0.01  # the old anchor holds until the new one is sure
    drive(survey, line(100), start_s=300, shift=500j)
    assert miss_m(survey, shift=500j) < 0.1


@pytest.mark.parametrize(('time_s', 'place', 'why'), [
    (0, ORIGIN, 'stamp'), (1, Place(0, 0), 'both 0'), (1, Place(1, 1, 80), 'error')])
def test_an_unusable_fix_is_refused(time_s, place, why):
    with pytest.raises(InputError, match=why):
        AnchorEstimator().add_fix(time_s, place)


@pytest.mark.parametrize('pose', [(0, 1, 1), (1, math.nan, 1), (1, 1.7e308, 1.7e308)])
def test_an_unusable_pose_is_refused(pose):
    with pytest.raises(InputError):
        AnchorEstimator().add_pose(*pose)
