"""Monitoring and triage of real patches, or of a replayed bag. Nodes that die are restarted."""
import math
import time
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction

from edr_ros.errors import InputError
from edr_ros.incident.catalogue import Catalogue
from edr_ros.launching import bags
from edr_ros.launching.common import Launch, argument, common_arguments


def generate_launch_description() -> LaunchDescription:
    """The arguments, and the nodes that they ask for."""
    return LaunchDescription([
        *common_arguments(),
        argument('monitor', 'true', 'Run monitor_node here. False for a command post.'),
        argument('triage', 'true', 'Run triage_node here. False for a robot that feeds another.'),
        argument('robot', '', "This robot's name. Its monitor then takes NAME/ecg alone, so that "
                 'only readings cross the radio.'),
        argument('bluetooth', 'false', 'Take ECG and acceleration from Bluetooth sensors.'),
        argument('sensors', '', 'Their serial numbers, with commas between, or *.'),
        argument('resume', 'false', 'Take up the newest incident, and its bag, if it was active '
                 'in the last resume_hours.'),
        argument('resume_hours', '6', 'For how long an incident counts as under way.'),
        argument('incident', '', 'The name of an incident to start or resume. Empty starts a new '
                 'one, named by the time.'),
        argument('journal_dir', '', 'Where journals are kept. Empty means edr_ros in ROS_HOME.'),
        argument('web', 'false', "Serve the responders' page."),
        argument('web_host', '', 'The address that it listens on, such as 0.0.0.0 for phones. '
                 'Empty means this machine alone.'),
        argument('pose_topic', '', "Where the robot's pose is published, if not on pose."),
        argument('tak_url', '', 'Send casualties to this TAK address, such as tls://HOST:8089.'),
        argument('keystore', '', 'An SROS2 keystore. The nodes then refuse to run unsecured.'),
        argument('replay', '', 'A bag to replay, in the namespace replay.'),
        argument('speed', '1', 'The speed of the replay.'),
        argument('loop', 'false', 'Replay the bag again and again.'),
        OpaqueFunction(function=_actions),
    ])


def _actions(context: LaunchContext) -> list[Action]:
    launch = Launch(context)
    return _replay(launch) if launch.text('replay') else _live(launch)


def _live(launch: Launch) -> list[Action]:
    since_s = time.time() - 3600 * launch.number('resume_hours', 0, 10_000)
    actions: list[Action] = [*launch.monitors()] if launch.flag('monitor') else []
    if launch.flag('bluetooth'):
        actions.append(launch.driver('bluetooth_node', {'sensors': launch.text('sensors')}))
    elif launch.text('sensors'):
        raise InputError('argument sensors needs bluetooth:=true')
    catalogue = Catalogue.at(launch.text('journal_dir'))
    journal = None
    if launch.flag('triage'):
        recent = catalogue.recent(since_s)
        journal = _journal(launch, catalogue, recent)  # fixed here, for a node that restarts
        resumed = journal.exists()
        unresumed = next((str(path) for path in recent if path != journal), '')
        actions += [
            launch.node('triage_node', {'journal': str(journal), 'unresumed_journal': unresumed}),
            launch.node('marker_node'),
            LogInfo(msg=f'{"Resuming the" if resumed else "Starting the new"} incident '
                    f'{journal.stem}. To take it up later, add incident:={journal.stem}')]
        since_s = since_s if resumed else math.inf  # a new incident gets a new bag
    if launch.text('tak_url'):
        actions.append(launch.node('tak_node', {'url': launch.text('tak_url')}))
    actions += [*launch.viewers(), *bags.recorders(
        launch, whole=launch.flag('triage') or not launch.robot,
        continued_since_s=since_s if launch.flag('resume') else None)]
    if journal:
        catalogue.note_launch(journal)
    return actions


def _journal(launch: Launch, catalogue: Catalogue, recent: list[Path]) -> Path:
    """That of the named incident, or of the one to resume, or one that does not exist yet."""
    if not launch.text('incident'):
        return recent[0] if recent and launch.flag('resume') else catalogue.new()
    try:
        return catalogue.named(launch.text('incident'))
    except InputError as error:
        raise InputError(f'argument incident: {error}') from None


def _replay(launch: Launch) -> list[Action]:
    for name in ('incident', 'tak_url', 'keystore', 'robot', 'bluetooth'):
        if launch.text(name).lower() not in ('', 'false'):
            raise InputError(f'argument {name} is for a live incident, and cannot go with replay')
    recorded_in = launch.namespace
    launch.namespace += bags.REPLAY_NAMESPACE
    launch.use_sim_time = True
    monitors = launch.monitors(reliable=True)
    return [LogInfo(msg=f'Replaying in the namespace {launch.namespace}'),
            bags.player(launch, recorded_in, len(monitors)), *monitors,
            launch.node('triage_node'), launch.node('marker_node'), *launch.viewers(),
            *bags.recorders(launch)]
