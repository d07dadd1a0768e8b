import re

import pytest

from edr_ros.errors import InputError
from edr_ros.sensors.simulation import load_scenario
from edr_ros.support.resources import resource_path
from edr_ros.triage.observation import Colour, Findings, Mental, Position

SCENE = """\
duration_s: 60
casualties:
  - id: 007
    position: [1, 2]
    breaths_per_minute: 20
    events:
      - at_s: 30
        lead_off: Yes
        observe: {walking: no, mental_status: Responds, override_colour: RED, note: Größe}
"""


def load(tmp_path, text, encoding='utf-8'):
    path = tmp_path / 'scene.yaml'
    path.write_bytes(text.encode(encoding))
    return load_scenario(path)


def test_every_part_is_read(tmp_path):
    scenario = load(tmp_path, SCENE)
    subject, = scenario.subjects
    assert (subject.casualty_id, subject.body.breaths_per_minute) == ('007', 20)
    assert [subject.body_at(at_s).lead_off for at_s in (29, 30)] == [False, True]
    placed, seen = scenario.observations
    assert placed.position == Position(1, 2)
    assert seen.findings == Findings(walking=False, mental_status=Mental.RESPONDS)
    assert (seen.time_s, seen.override_colour, seen.note) == (30, Colour.RED, 'Größe')


@pytest.mark.parametrize('encoding', ['utf-8-sig', 'utf-16'])
def test_as_windows_saves_it(tmp_path, encoding):
    assert load(tmp_path, SCENE.replace('\n', '\r\n'), encoding) == load(tmp_path, SCENE)


@pytest.mark.parametrize(('old', 'new', 'message'), [
    ('breaths_per_minute', 'breath_per_min', "line 5: unknown key 'breath_per_min'. "
                                             "Did you mean 'breaths_per_minute'?"),
    ('minute: 20', 'minute: 20,5', 'not a comma'),
    ('minute: 20', 'minute: 500', 'breaths_per_minute must be from 0 to 100'),
    ('minute: 20', 'minute: nan', 'breaths_per_minute must be from'),
    ('minute: 20', 'minute: 20\n    id: b', 'id is given twice'),
    ('at_s: 30', 'at_s: 61', 'at_s must be from 0 to 60'),
    ('at_s: 30', 'over_s: 30', 'at_s is missing'),
    ('Yes', 'maybe', 'lead_off must be yes or no'),
    ('Responds', 'respond', "Did you mean 'responds'?"),
    ('[1, 2]', '[1]', 'position must be [x, y]'),
    ('    position', '\tposition', 'not tabs'),
    ('casualties:', 'casualties:\n  - id: 007', 'two casualties'),
    (SCENE, '', 'is empty'),
    (SCENE, 'just words', 'key: value'),
    (SCENE, '\0\1', 'control characters'),
    (SCENE, '[' * 10_000, 'nested deeper'),
    (SCENE, '#' * 4_000_001, 'larger than'),
    (SCENE, 'a0: &a0 [x, x]\n' + ''.join(f'a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n'
                                         for n in range(40)), 'more values'),
], ids=lambda text: text[:24])
def test_a_mistake_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, SCENE.replace(old, new))


def test_as_pasted_from_a_page(tmp_path):
    pasted = SCENE.replace(': ', ':\xa0').replace('  ', '\xa0 ')
    assert load(tmp_path, pasted) == load(tmp_path, SCENE)


def test_a_file_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match='No such file'):
        load_scenario(tmp_path / 'absent.yaml')
    with pytest.raises(InputError, match='line 9: the text is not UTF-8'):
        load(tmp_path, SCENE, 'cp1252')


def test_the_demo_scene_loads():
    assert len(load_scenario(resource_path('config/demo_scenario.yaml')).subjects) == 11
