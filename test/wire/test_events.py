"""What an event keeps in its plain form, for nodes of earlier releases."""
import pytest

from edr_ros.triage.observation import ESTIMATE_NOTE, Colour, Findings, Observation
from edr_ros.wire.events import needs_event, needs_new_triage, plain_form

ESTIMATE = Findings(breaths_per_minute=20, rate_estimated=True)


def test_an_estimate_travels_as_release_0_2_0_sent_it():
    observation = Observation('a', findings=ESTIMATE)
    assert not needs_event(observation)
    assert plain_form(observation) == Observation('a', findings=Findings(breaths_per_minute=20),
                                                  note=ESTIMATE_NOTE)


@pytest.mark.parametrize(('fields', 'older_triage_will_do'), [
    ({'findings': ESTIMATE, 'note': 'left arm'}, True), ({'end_override': True}, True),
    ({'override_colour': Colour.RED, 'override_reason': 'burns'}, True),
    ({'silences': ('apnoea@1.000',)}, True), ({'withdraws': 'x'}, False),
    ({'returned': True}, False)])
def test_the_rest_needs_an_event(fields, older_triage_will_do):
    observation = Observation('a', **fields)
    assert needs_event(observation)
    assert needs_new_triage(observation) != older_triage_will_do
    assert not needs_event(plain_form(observation))
    assert not plain_form(observation).is_empty
