"""Chooses a replay's topics: one incident's inputs, and its triage to compare the result with."""
from __future__ import annotations

from dataclasses import dataclass

from edr_ros.errors import InputError
from edr_ros.recordings.bags.archive import Archive, Archives, namespace_of
from edr_ros.recordings.bags.stored import Topic
from edr_ros.recordings.bags.typestore import ECG_TYPE

_DETAIL_TYPE = 'edr_ros/msg/BreathingRateDetail'
_TRIAGE_TYPE = 'edr_ros/msg/Triage'


@dataclass(frozen=True)
class ReplayTopics:
    """The topics of one incident in a bag, by their role in a replay."""

    namespace: str
    ecg: list[Topic]
    readings: list[Topic]  # only where there is no ECG, as at a command post
    observations: list[Topic]
    triage: list[Topic]
    acceleration: list[Topic]


def choose(archive: Archive, namespace: str) -> ReplayTopics:
    """The incident in that namespace, or else the only one that the bag has."""
    ecg = archive.named(ECG_TYPE, 'ecg')
    readings = [] if ecg else archive.named(_DETAIL_TYPE)
    found = sorted(set(map(namespace_of, ecg or readings or archive.observations())))
    if not found or not (ecg or readings or archive.named(_TRIAGE_TYPE)):
        raise archive.no_ecg()
    namespace = ('/' + namespace.strip('/')).rstrip('/')
    robots = _robots_of_one_incident(found, namespace, archive)
    if ecg and len(robots) > 1:
        own, acceleration = ([each for each in topics if namespace_of(each) in robots]
                             for topics in (ecg, archive.acceleration()))
        incident = min(robots[0], robots[-1].rpartition('/')[0], key=len)
        triage = _nearest(archive.named(_TRIAGE_TYPE, 'triage'), incident)
        return ReplayTopics(incident, own, [], _nearest(archive.observations(), incident), triage,
                            acceleration)
    if namespace not in found:
        if len(found) > 1:
            raise InputError(f'{archive.path} holds several namespaces. Name one with namespace:= '
                             f'({", ".join(each or "/" for each in found)})')
        namespace = found[0]
    return ReplayTopics(namespace, *(_nearest(topics, namespace) for topics in (
        ecg, readings, archive.observations(), archive.named(_TRIAGE_TYPE, 'triage'),
        archive.acceleration() if ecg else [])))


def _robots_of_one_incident(found: list[str], namespace: str, archive: Archive) -> list[str]:
    """The namespaces with ECG just below that of the incident, where its observations are.

    Bags that are given together are of one incident, even with no observation.
    """
    if namespace in found and not isinstance(archive, Archives):
        return []
    incidents = set(map(namespace_of, archive.observations()))
    if not incidents and isinstance(archive, Archives):
        incidents = {each.rpartition('/')[0] for each in found}
    if len(incidents) == 1:
        namespace = next(iter(incidents))
    elif namespace not in incidents:
        return []
    return [each for each in found if namespace in (each, each.rpartition('/')[0])]


def _nearest(topics: list[Topic], namespace: str) -> list[Topic]:
    """The topics in this namespace, or else in the nearest parent namespace that has any.

    A robot's ECG is published in a namespace below that of triage.
    """
    above = [each for each in map(namespace_of, topics) if f'{namespace}/'.startswith(f'{each}/')]
    nearest = max(above, key=len, default=None)
    return [topic for topic in topics if namespace_of(topic) == nearest]
