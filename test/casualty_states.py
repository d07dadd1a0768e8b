"""Casualties for the tests of TAK and the viewers."""
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour, Position
from edr_ros.triage.places.geodesy import Anchor, Place

ANCHOR = Anchor(Place(47.0, 8.0), x_axis_bearing_deg=90)
NOON_S = 1_767_268_800.0  # 2026-01-01 12:00 UTC


def state(casualty_id='A1', colour=Colour.YELLOW, reason='a reason', **changes):
    """A casualty 100 m along the map's y axis, who breathes 18 times a minute."""
    fields = {'reading': Reading(0, Status.OK, 18.0, 90.0), 'position': Position(0.0, 100.0)}
    return CasualtyState(casualty_id, Assessment(colour, False, False, reason),
                         **{**fields, **changes})
