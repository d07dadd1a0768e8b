"""The plan of `field.launch.py`: real patches, or a replayed bag."""
from __future__ import annotations

import math
import time
from collections.abc import Mapping
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.ros.launching.arguments import Argument, Arguments, common_arguments
from edr_ros.ros.launching.plan import Plan
from edr_ros.ros.launching.planner import Planner
from edr_ros.sensors.simulation.playback import SPEEDS
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.catalogue import Catalogue, about_journal, is_under_way

REPLAY_NAMESPACE = '/replay'  # so that a live triage_node on the same domain never hears a replay
FIELD_ARGUMENTS = (
    *common_arguments(),
    Argument('monitor', 'true', 'Run monitor_node here. False for a command post.'),
    Argument('triage', 'true', 'Be the post. False for a robot that feeds one, and keeps a '
             'standby copy of its record.'),
    Argument('robot', '', "This robot's name. Its monitor then takes NAME/ecg alone, so that "
             'only readings cross the radio.'),
    Argument('bluetooth', 'false', 'Take ECG and acceleration from Bluetooth sensors.'),
    Argument('sensors', '', 'Their serial numbers, with commas between, or *.'),
    Argument('resume', 'false', 'Take up the newest incident, and its bag, if it was active '
             'in the last resume_hours and is not closed.'),
    Argument('resume_hours', '6', 'For how long an incident counts as under way.'),
    Argument('incident', '', 'The name of an incident to start or resume. Empty starts a new '
             'one, named by the time.'),
    Argument('exercise', 'false', 'Mark the incident as an exercise, in every view and export.'),
    Argument('journal_dir', '', 'Where journals are kept. Empty means edr_ros in ROS_HOME.'),
    Argument('web', 'false', "Serve the responders' page."),
    Argument('web_host', '', 'The address that it listens on, such as 0.0.0.0 for phones. '
             'Empty means this machine alone.'),
    Argument('web_port', '', 'Its port. Empty means 8080.'),
    Argument('pose_topic', '', "Where the robot's pose is published, if not on pose."),
    Argument('fix_topic', '', 'Where its GPS publishes NavSatFix, if not on fix.'),
    Argument('tak_url', '', 'Send casualties to this TAK address, such as tls://HOST:8089.'),
    Argument('keystore', '', 'An SROS2 keystore. The nodes then refuse to run unsecured.'),
    Argument('replay', '', 'A bag to replay, in the namespace replay; or those of several '
             'robots, with commas between.'),
    Argument('speed', '1', 'The speed of the replay.'),
    Argument('loop', 'false', 'Replay the bag again and again.'),
)


def plan_field(given: Mapping[str, object]) -> Plan:
    """The plan for these launch arguments. It looks at the disk, and changes nothing there."""
    planner = Planner(Arguments(FIELD_ARGUMENTS, given))
    if planner.arguments.text('replay'):
        _add_replay(planner)
    else:
        _add_live(planner)
    return planner.plan


def _add_live(planner: Planner) -> None:
    arguments = planner.arguments
    since_s = time.time() - 3600 * arguments.number('resume_hours', 0, 10_000)
    if arguments.flag('monitor'):
        spools = Catalogue.at(arguments.text('journal_dir')).folder / 'spool'
        planner.add_monitors(None if planner.use_sim_time else spools)
    if arguments.flag('bluetooth'):
        planner.add_driver('bluetooth_node', {'sensors': arguments.text('sensors')})
    elif arguments.text('sensors'):
        raise InputError('argument sensors needs bluetooth:=true')
    if arguments.flag('triage') and not _add_triage(planner, since_s):
        since_s = math.inf  # a new incident gets a new bag
    if arguments.flag('monitor') and not arguments.flag('triage'):
        _add_standby(planner, since_s)
    if arguments.text('tak_url'):
        planner.add_node('tak_node', {'url': arguments.text('tak_url')})
    planner.add_viewers()
    planner.add_recorder(whole=arguments.flag('triage') or not planner.robot,
                         continued_since_s=since_s if arguments.flag('resume') else None)


def _add_triage(planner: Planner, since_s: float) -> bool:
    """Add the triage and marker nodes, and return whether an existing incident is resumed."""
    catalogue = Catalogue.at(planner.arguments.text('journal_dir'))
    exercise = planner.arguments.flag('exercise')
    # An exercise and a real incident never take each other up.
    abouts = {path: about_journal(path) for path in catalogue.recent(since_s, closed=True)}
    recent = [path for path, about in abouts.items()
              if about.closed_s is None and _was_launched_as(about, exercise)]
    # The journal is chosen once, here, so that a node that is restarted gets the same one.
    journal = planner.plan.journal = _journal(planner.arguments, catalogue, recent)
    resumed = journal.exists()
    unresumed = next((str(path) for path in [*recent, *abouts]
                      if path != journal and (path in recent or not abouts[path].exercise)), '')
    about = about_journal(journal)
    planner.add_triage(about.protocol * bool(about.incident_id), journal=str(journal),
                       unresumed_journal=unresumed, **({'exercise': True} if exercise else {}))
    if about.exercise and not exercise:
        planner.plan.notes.append('This incident is an EXERCISE. For a real one, close it first')
    if about.closed_s is not None:
        planner.plan.notes.append('This incident is CLOSED. Open it again on the page, or with '
                                  'edr observe --closed no')
    planner.plan.notes.append(f'{"Resuming the" if resumed else "Starting the new"} incident '
                              f'{journal.stem}. To take it up later, add incident:={journal.stem}')
    return resumed


def _add_standby(planner: Planner, since_s: float) -> None:
    """It carries on without `resume`, since it may hold findings that no post has taken."""
    journal = Catalogue.at(planner.arguments.text('journal_dir')).standby(planner.machine_name)
    is_drill = about_journal(journal).exercise and not planner.arguments.flag('exercise')
    if journal.exists() and (is_drill or not is_under_way(journal, since_s)):
        planner.plan.outdated = journal
    planner.add_standby(journal)


def _was_launched_as(about: About, exercise: bool) -> bool:
    """One that has become an exercise, or real, since its launch is taken up by either command."""
    return exercise in (about.exercise, about.launched_as_exercise)


def _journal(arguments: Arguments, catalogue: Catalogue, recent: list[Path]) -> Path:
    """The journal's path: of the named incident, of the one to resume, or of a new one."""
    if not arguments.text('incident'):
        return recent[0] if recent and arguments.flag('resume') else catalogue.new()
    try:
        return catalogue.named(arguments.text('incident'))
    except InputError as error:
        raise InputError(f'argument incident: {error}') from None


def _add_replay(planner: Planner) -> None:
    arguments = planner.arguments
    for name in ('incident', 'tak_url', 'keystore', 'robot', 'bluetooth'):
        if arguments.text(name).lower() not in ('', 'false'):
            raise InputError(f'argument {name} is for a live incident, and cannot go with replay')
    recorded_in = planner.namespace
    planner.namespace += REPLAY_NAMESPACE
    planner.use_sim_time = True
    planner.plan.notes.append(f'Replaying in the namespace {planner.namespace}')
    planner.add_node('replay_node', {
        'bag': arguments.existing_paths('replay'), 'recorded_in': recorded_in,
        'speed': arguments.number('speed', *SPEEDS), 'loop': arguments.flag('loop'),
        'monitors': planner.shard_count,
        'ecg_subscribers': planner.shard_count + bool(arguments.text('record')),
    }, label='player', respawn=False)
    planner.add_monitors(reliable=True)
    planner.add_triage()
    planner.add_viewers()
    planner.add_recorder()
