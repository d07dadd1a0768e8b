"""A range of breathing rates on its way from a monitor to triage and its journal."""
from types import SimpleNamespace

import pytest

from edr_ros import Reading, Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.incident.stored_form import decode, encode
from edr_ros.triage.record import Heard
from edr_ros.wire.ecg import fill_breathing_rate, vitals_from

READINGS = [
    Reading(5.0, Status.NO_RHYTHM, range_per_minute=(12.5, 18.0)),
    Reading(5.0, Status.AMBIGUOUS, candidates_per_minute=(24.0, 36.0), range_per_minute=(23, 37)),
    Reading(5.0, Status.OK, 16.0, range_per_minute=(15.0, 17.0)), Reading(5.0, Status.NOISY)]


@pytest.mark.parametrize('reading', READINGS, ids=lambda reading: str(reading.status))
def test_what_stands_in_for_a_rate_is_sent_and_stored(reading):
    message = SimpleNamespace(header=SimpleNamespace(stamp=SimpleNamespace()))
    received = vitals_from(fill_breathing_rate(message, Vitals('a', 5.0, reading))).reading
    assert received.inexact_per_minute == reading.inexact_per_minute
    assert received.candidates_per_minute == reading.candidates_per_minute
    stored = decode(*encode(Heard(5.0, 'a', reading, '')))
    assert stored.reading.range_per_minute == reading.range_per_minute
