import itertools
import math

import pytest

from edr_ros.errors import InputError
from edr_ros.triage.observation import Colour, Findings, Mental, Observation, Position
from edr_ros.triage.protocol import Protocol, decide, rate_breach

GREEN, YELLOW, RED, BLACK = Colour.GREEN, Colour.YELLOW, Colour.RED, Colour.BLACK
WELL = {'walking': False, 'breathing': True, 'breaths_per_minute': 20, 'pulse': True,
        'mental_status': Mental.OBEYS}
APNOEIC = {'walking': False, 'breathing': False}
OPENED = {**APNOEIC, 'airway_opened': True}


@pytest.mark.parametrize(('findings', 'colour', 'words', 'unchecked'), [
    ({'walking': True}, GREEN, 'walking', ()),
    (APNOEIC, RED, 'open the airway', ('airway',)),
    (OPENED, BLACK, 'not breathing', ()),
    ({**OPENED, 'pulse': True}, BLACK, 'not breathing', ()),
    ({**OPENED, 'breathing': True}, RED, 'only after the airway', ()),
    ({'airway_opened': True}, RED, 'check breathing', ('breathing',)),
    ({**WELL, 'breaths_per_minute': 30}, YELLOW, 'are not red', ()),
    ({**WELL, 'breaths_per_minute': 30.1}, RED, 'above 30', ()),
    ({**WELL, 'breaths_per_minute': 4}, YELLOW, 'are not red', ()),
    ({**WELL, 'pulse': False}, RED, 'no radial pulse', ()),
    ({**WELL, 'capillary_refill_s': 2}, YELLOW, 'are not red', ()),
    ({**WELL, 'pulse': None, 'capillary_refill_s': 2}, YELLOW, 'are not red', ()),
    ({**WELL, 'capillary_refill_s': 2.1}, RED, 'refill', ()),
    ({**WELL, 'mental_status': Mental.RESPONDS}, RED, 'does not obey', ()),
    ({**WELL, 'mental_status': Mental.INAPPROPRIATE}, RED, 'pain', ()),
    ({**WELL, 'mental_status': Mental.UNRESPONSIVE}, RED, 'unresponsive', ()),
    ({'pulse': False}, RED, 'no radial pulse', ()),
    ({'walking': False}, YELLOW, 'unchecked', ('rate', 'perfusion', 'mind')),
    ({}, Colour.UNKNOWN, 'not assessed', ('walking', 'rate', 'perfusion', 'mind')),
])
def test_start(findings, colour, words, unchecked):
    verdict = decide(Findings(**findings))
    assert (verdict.colour, verdict.unchecked) == (colour, unchecked)
    assert words in verdict.reason


@pytest.mark.parametrize(('findings', 'colour', 'words', 'unchecked'), [
    ({'walking': True}, GREEN, 'walking', ()),
    (APNOEIC, RED, 'open the airway', ('airway',)),
    ({**OPENED, 'breathing': True}, RED, 'only after the airway', ()),
    (OPENED, RED, 'check the pulse', ('pulse',)),
    ({**OPENED, 'pulse': False}, BLACK, 'no pulse', ()),
    ({**OPENED, 'pulse': True}, RED, 'give five rescue breaths', ('rescue_breaths',)),
    ({**OPENED, 'pulse': True, 'rescue_breaths': True}, BLACK, 'after five rescue breaths', ()),
    ({**OPENED, 'pulse': True, 'rescue_breaths': True, 'breathing': True}, RED, 'rescue', ()),
    ({**WELL, 'breaths_per_minute': 14.9}, RED, 'below 15', ()),
    ({**WELL, 'breaths_per_minute': 15}, YELLOW, 'are not red', ()),
    ({**WELL, 'breaths_per_minute': 45}, YELLOW, 'are not red', ()),
    ({**WELL, 'breaths_per_minute': 45.1}, RED, 'above 45', ()),
    ({**WELL, 'pulse': False}, RED, 'no palpable pulse', ()),
    ({**WELL, 'capillary_refill_s': 4}, YELLOW, 'are not red', ()),
    ({**WELL, 'pulse': None, 'capillary_refill_s': 1}, YELLOW, 'unchecked', ('perfusion',)),
    ({**WELL, 'mental_status': Mental.RESPONDS}, YELLOW, 'are not red', ()),
    ({**WELL, 'mental_status': Mental.INAPPROPRIATE}, RED, 'pain', ()),
    ({**WELL, 'mental_status': Mental.UNRESPONSIVE}, RED, 'unresponsive', ()),
    ({}, Colour.UNKNOWN, 'not assessed', ('walking', 'rate', 'perfusion', 'mind')),
])
def test_jumpstart(findings, colour, words, unchecked):
    verdict = decide(Findings(child=True, **findings))
    assert (verdict.colour, verdict.unchecked) == (colour, unchecked)
    assert words in verdict.reason


def test_green_needs_walking_and_black_needs_an_open_airway_whatever_else_is_known():
    for answers in itertools.product([None, True, False], repeat=6):
        for mental in (None, *Mental):
            findings = Findings(*answers, mental_status=mental)
            verdict = decide(findings, rate_within_limits=True)
            assert verdict.reason
            assert (verdict.colour is GREEN) == bool(findings.walking)
            if verdict.colour is BLACK:
                assert findings.breathing is False
                assert findings.airway_opened


def test_a_withheld_rate_breaches_nothing():
    assert [rate_breach(math.nan, protocol) for protocol in Protocol] == [None] * 3


@pytest.mark.parametrize(('make', 'cause'), [
    (lambda: Findings(capillary_refill_s=math.nan), 'capillary_refill_s'),
    (lambda: Findings(breaths_per_minute=-3), 'breaths_per_minute'),
    (lambda: Position(math.inf, 0), 'position'),
    (lambda: Observation(''), 'casualty_id'),
    (lambda: Observation('x' * 129), 'casualty_id'),
    (lambda: Observation('a', note='x' * 2001), 'note'),
])
def test_a_bad_observation_names_its_field(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
