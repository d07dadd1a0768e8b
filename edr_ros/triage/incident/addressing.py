"""Finds whom an observation means, when its ids are not typed as the incident has them."""
from __future__ import annotations

import uuid
from dataclasses import replace

from edr_ros.triage.casualties import Casualties
from edr_ros.triage.observation import Observation

TRIAGE = 'triage'  # the observer of what triage enters by itself


def addressed(observation: Observation, casualties: Casualties, time_s: float) -> Observation:
    """The observation, under the id in whose record it belongs."""
    name = observation.casualty_id
    if (target := observation.same_as) and target != name and target not in casualties:
        twins = [each for each in casualties.twins(target) if each != name]
        observation = replace(observation, same_as=twins[0] if twins else target)
    if name not in casualties or observation.observation_id in casualties[name].record:
        return observation
    casualty, listed = casualties[name], casualties[casualties.links.casualty_of(name)]
    if target := observation.withdraws:  # which may have been made under a merged id
        records = {name: casualty.record, listed.casualty_id: listed.record, **listed.merged}
        return replace(observation, casualty_id=next(
            (each for each, record in records.items() if target in record), name))
    if casualty.identity.given_to and not (observation.links or observation.is_only_a_position
                                           or casualty.state(time_s).listed):
        return replace(observation, casualty_id=casualty.identity.given_to)  # by a sensor's tag
    return observation


def twin_merge(new_id: str, is_sensor: bool, casualties: Casualties,
               time_s: float) -> Observation | None:
    """The merge of a new id with one that differs only in case, spaces or accents, if any.

    Two sensors are never taken for one, and a sensor's spelling wins over a typed one.
    """
    twins = casualties.twins(new_id)
    for twin in [] if is_sensor and any(map(casualties.is_sensor, twins)) else twins:
        if casualties[casualties.links.casualty_of(twin)].state(time_s).listed:
            renames = is_sensor and casualties.links.casualty_of(twin) == twin
            name, target = (twin, new_id) if renames else (new_id, twin)
            return Observation(name, same_as=target, observer=TRIAGE,
                               observation_id=uuid.uuid5(uuid.NAMESPACE_OID, ascii(name)).hex,
                               note='the ids differ only in case, spaces or accents')
    return None
