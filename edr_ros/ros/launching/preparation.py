"""What is done once before a plan's processes start, by whoever carries it out."""
from __future__ import annotations

from edr_ros.errors import InputError
from edr_ros.ros.bags.recorder_command import require_rosbag2
from edr_ros.ros.launching.plan import Plan
from edr_ros.triage.incident.catalogue import Catalogue
from edr_ros.triage.incident.standby_notes import set_aside


def prepare(plan: Plan) -> None:
    """Raise an InputError if the plan cannot be carried out here, and note its incident."""
    if plan.records:
        try:
            require_rosbag2()
        except InputError as error:
            raise InputError(f'argument record: {error}') from None
    if plan.outdated:
        try:
            set_aside(plan.outdated)
        except OSError as error:
            raise InputError(f'cannot set {plan.outdated} aside: {error.strerror}') from None
    if plan.journal:
        Catalogue(plan.journal.parent).note_launch(plan.journal)
