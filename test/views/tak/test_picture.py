"""Which events are sent, when, and what they say."""
import math
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from casualty_states import ANCHOR, NOON_S, state
from hypothesis import example, given
from hypothesis import strategies as st

from edr_ros.errors import InputError
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.observation import Colour, Position
from edr_ros.views.tak.cot import CotWriter, Mode
from edr_ros.views.tak.picture import MapCounts, Picture, PictureSettings


class Scene:
    """A picture, and a clock that starts at noon."""

    def __init__(self, mode=Mode.LIVE, anchor=ANCHOR, **settings):
        self.picture = Picture(CotWriter(mode=mode), PictureSettings(**settings))
        self.picture.set_anchor(anchor)
        self.time_s = 0

    def step(self, *states, after_s=0, most=100, age_s=0):
        self.time_s += after_s
        for each in states:
            self.picture.update(each, NOON_S + self.time_s - age_s, self.time_s, age_s)
        return [ElementTree.fromstring(event)
                for event in self.picture.take(most, NOON_S + self.time_s, self.time_s)]


def label(event):
    return event.find('detail/contact').get('callsign')


def remarks(event):
    return event.findtext('detail/remarks')


def types(events):
    return [event.get('type') for event in events]


def test_a_marker_has_place_colour_vitals_reason_and_times():
    [event] = Scene().step(state(colour=Colour.RED, reason='no radial pulse'))
    assert event.attrib == {
        'version': '2.0', 'uid': 'edr_ros.id_A1', 'type': 'b-m-p-s-m', 'how': 'm-g',
        'time': '2026-01-01T12:00:00.000Z', 'start': '2026-01-01T12:00:00.000Z',
        'stale': '2026-01-01T12:01:00.000Z'}
    assert event.find('point').attrib == {'lat': '47.0008995', 'lon': '8.0000000',
                                          'hae': '9999999.0', 'ce': '9999999.0', 'le': '9999999.0'}
    assert event.find('detail/color').get('argb') == '-65536'
    assert event.find('detail/usericon').attrib == {
        'iconsetpath': 'COT_MAPPING_SPOTMAP/b-m-p-s-m/-65536'}
    assert label(event) == 'A1 RED 12:00Z'
    assert remarks(event) == ('RED: no radial pulse. Breathing 18.0/min. Heart 90/min. '
                              'As of 2026-01-01 12:00:00Z.')


def test_doubt_shows_in_label_and_remarks():
    doubtful = state(reading=Reading(0, Status.NOISY, math.nan, math.nan))
    assessment = replace(doubtful.assessment, provisional=True, needs_attention=True,
                         unchecked=('mind',))
    [event] = Scene().step(replace(doubtful, assessment=assessment))
    assert label(event) == 'A1 YELLOW?! 12:00Z'
    for words in ('withheld: ECG is too noisy', 'Heart rate withheld', 'Unchecked: mind'):
        assert words in remarks(event)


def test_a_stale_patch_shows_no_rates():
    [event] = Scene().step(state(stale=True))
    assert '/min' not in remarks(event)


def test_a_change_goes_at_once_and_new_rates_at_the_refresh():
    scene = Scene()
    scene.step(state())
    faster = state(reading=Reading(0, Status.OK, 22.0, 95.0))
    assert scene.step(faster, after_s=5) == []
    assert 'Breathing 22.0' in remarks(scene.step(faster, after_s=5)[0])
    assert label(scene.step(state(colour=Colour.RED))[0]).startswith('A1 RED')
    assert types(scene.step(state(colour=Colour.RED, position=Position(9, 9)))) == ['b-m-p-s-m']


def test_a_slow_link_gets_the_newest_state_with_red_first_and_starves_nobody():
    scene = Scene()
    states = [state(f'C{number}') for number in range(5)]
    scene.step(*states, most=0)
    states[4] = state('C4', Colour.RED)
    sent = [label(scene.step(*states, after_s=20, most=1)[0])[:2] for _ in range(10)]
    assert sent == ['C4', 'C0', 'C1', 'C2', 'C3'] * 2


def test_silence_keeps_the_colour_but_not_the_vitals():
    scene = Scene()
    scene.step(state(colour=Colour.RED))
    [event] = scene.step(after_s=11)
    assert label(event) == 'A1 RED NO UPDATE since 12:00Z'
    assert '/min' not in remarks(event)
    assert scene.picture.tally(11).silent == 1
    assert label(scene.step(state(colour=Colour.RED))[0]) == 'A1 RED 12:00Z'
    assert 'NO UPDATE' in label(scene.step(after_s=4000)[0])
    assert scene.step(after_s=60) == []  # forgotten, and never said to be discharged


def test_old_messages_are_not_shown_as_current_and_do_not_undo_live_ones():
    scene = Scene()
    assert label(scene.step(state(), age_s=3600)[0]) == 'A1 YELLOW NO UPDATE since 11:00Z'
    scene.step(state(colour=Colour.RED))
    assert scene.step(state(colour=Colour.GREEN), age_s=3600) == []


def test_a_discharge_is_a_forced_delete_that_is_repeated():
    scene = Scene()
    [marker] = scene.step(state())
    for after_s in (0, 10):
        [event] = scene.step(state(discharged=True), after_s=after_s)
        assert event.get('type') == 't-x-d-d'
        assert event.find('detail/link').attrib == {'uid': marker.get('uid'), 'relation': 'none',
                                                    'type': 'b-m-p-s-m'}
        assert event.find('detail/__forcedelete') is not None
    assert types(scene.step(state())) == ['b-m-p-s-m']


@pytest.mark.parametrize(('position', 'anchor', 'tally'), [
    (None, ANCHOR, MapCounts(0, 1, 0, 0)),
    (Position(1, 2), None, MapCounts(0, 0, 1, 0)),
    (Position(1, 2, frame_id='odom'), ANCHOR, MapCounts(0, 0, 1, 0)),
    (Position(465_000, 5_247_000), ANCHOR, MapCounts(0, 0, 1, 0))])
def test_a_red_who_cannot_be_placed_is_told_in_the_chat(position, anchor, tally):
    scene = Scene(anchor=anchor)
    scene.step()
    [event] = scene.step(state(colour=Colour.RED, position=position))
    assert event.get('type') == 'b-t-f'
    assert event.find('detail/__chat').get('chatroom') == 'All Chat Rooms'
    assert remarks(event).startswith('A1 is NOT ON THE MAP. RED: a reason. Breathing 18.0/min')
    assert scene.picture.tally(0) == tally


def test_an_alert_keeps_its_id_and_is_followed_up():
    scene = Scene()
    red = state(colour=Colour.RED, position=None)
    [first] = scene.step(red)
    assert scene.step(red, after_s=1) == []
    scene.picture.resend()
    assert scene.step()[0].get('uid') == first.get('uid')
    [follow_up] = scene.step(state(colour=Colour.BLACK, position=None))
    assert 'BLACK' in remarks(follow_up)
    assert follow_up.get('uid') != first.get('uid')


def test_those_missing_from_the_map_are_summed_up_without_flooding_the_chat():
    scene = Scene()
    states = [state(f'C{number}', position=None) for number in range(300)]
    said = [remarks(event) for _ in range(200) for event in scene.step(*states, after_s=2)]
    assert said == ['NOT ON THE MAP: 300 yellow.'] * 2


def test_a_marker_appears_with_the_anchor_and_goes_with_the_position():
    scene = Scene(anchor=None)
    assert scene.step(state()) == []
    scene.picture.set_anchor(ANCHOR)
    assert types(scene.step()) == ['b-m-p-s-m']
    assert types(scene.step(state(colour=Colour.RED, position=None))) == ['b-t-f', 't-x-d-d']


@pytest.mark.parametrize(('mode', 'opex'), [(Mode.REPLAY, 's'), (Mode.EXERCISE, 'e')])
def test_what_is_not_real_says_so_and_cannot_overwrite_what_is(mode, opex):
    marker, chat = Scene(mode).step(state('A1', Colour.RED), state('B', Colour.RED, position=None))
    assert marker.get('uid') != CotWriter().uid('A1')
    assert marker.get('opex') == chat.get('opex') == opex
    for text in (label(marker), remarks(marker), remarks(chat)):
        assert text.startswith(mode.name)


@given(st.text(min_size=1, max_size=128), st.text())
@example('</event>"<&\x00\x1b[2J\uffff', ']]><detail>\x0b\ufffe\u202e')
def test_any_text_stays_text(casualty_id, reason):
    for position in (Position(0, 0), None):
        [event] = Scene().step(state(casualty_id, Colour.RED, reason, position=position))
        assert [child.tag for child in event] == ['point', 'detail']
        assert len(event.find('detail/remarks')) == 0
        assert '\x1b' not in remarks(event)


def test_another_script_is_kept():
    assert label(Scene().step(state('傷者 <1>'))[0]) == '傷者 <1> YELLOW 12:00Z'


def test_a_prefix_that_would_break_a_chats_uid_is_refused():
    with pytest.raises(InputError, match='letters'):
        CotWriter('a.b')


def test_a_full_table_refuses_and_evicts_nobody():
    scene = Scene(max_casualties=1)
    with pytest.raises(InputError, match='max_casualties'):
        scene.step(state('A1'), state('A2'))
    assert [label(event)[:2] for event in scene.step()] == ['A1']
