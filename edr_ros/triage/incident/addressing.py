"""Finds whom an observation means, when its ids are not typed as the incident has them."""
from __future__ import annotations

import uuid
from dataclasses import replace

from edr_ros.triage.casualties import Casualties
from edr_ros.triage.observation import Observation
from edr_ros.triage.record import TRIAGE


def addressed(observation: Observation, casualties: Casualties, time_s: float,
              seen_s: float) -> Observation:
    """The observation, under the id in whose record it belongs."""
    name = observation.casualty_id
    if (target := observation.same_as) and target != name and target not in casualties:
        twins = [each for each in casualties.twins(target) if each != name]
        observation = replace(observation, same_as=twins[0] if twins else target)
    if name not in casualties or observation.observation_id in casualties[name].record:
        return observation
    # It, or what it withdraws, may be filed under a merged id, or under a sensor's wearer.
    for wanted in filter(None, (observation.observation_id, observation.withdraws)):
        if owner := next((each for each in [name, *sorted(_kin(name, casualties))]
                          if wanted in casualties[each].record), None):
            return replace(observation, casualty_id=owner)
    wearer = casualties.links.wearer(name, seen_s)
    if casualties.is_sensor(name) and wearer not in ('', casualties.links.casualty_of(name)) and (
            not (observation.links or observation.is_only_a_position or observation.withdraws
                 or casualties[name].state(time_s).listed)):
        return replace(observation, casualty_id=wearer)  # it was made by a sensor's tag
    return observation


def _kin(name: str, casualties: Casualties) -> set[str]:
    """The ids that are the same person, and everyone who has worn the sensor of this id."""
    links = casualties.links
    listed = links.wearers(name) if casualties.is_sensor(name) else {links.casualty_of(name)}
    return {each for one in listed if one in casualties for each in (one, *casualties[one].merged)}


def twin_merge(new_id: str, is_sensor: bool, casualties: Casualties,
               time_s: float) -> Observation | None:
    """The merge of a new id with one that differs only in case, spaces or accents, if any.

    Two sensors are never taken for one, and a sensor's spelling wins over a typed one.
    """
    twins = casualties.twins(new_id)
    for twin in [] if is_sensor and any(map(casualties.is_sensor, twins)) else twins:
        listed_id = casualties.links.casualty_of(twin)
        if casualties[listed_id].state(time_s).listed or not casualties.is_sensor(listed_id):
            renames = is_sensor and listed_id == twin
            name, target = (twin, new_id) if renames else (new_id, twin)
            return Observation(name, same_as=target, observer=TRIAGE,
                               observation_id=uuid.uuid5(uuid.NAMESPACE_OID, ascii(name)).hex,
                               note='the ids differ only in case, spaces or accents')
    return None
