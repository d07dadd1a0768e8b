"""`marker_node`: each casualty's state in, a map of them for rviz out."""
from __future__ import annotations

import math
import time

from visualization_msgs.msg import Marker, MarkerArray

from edr_ros.ros import diagnostics, topics
from edr_ros.ros.diagnostics import Diagnostics, Health
from edr_ros.ros.markers.map_layout import MAX_DISTANCE_M, lay_out
from edr_ros.ros.markers.marker_set import MarkerSet
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.roster_node import RosterNode
from edr_ros.ros.runner import run
from edr_ros.triage.observation import Position
from edr_ros.views.roster import SILENT_S, Roster

_ANYWHERE = (-MAX_DISTANCE_M, MAX_DISTANCE_M)
PARAMETERS = (
    Parameter('map_frame', Position.frame_id,
              'The frame of the summary, and of casualties without a position.'),
    Parameter('size_m', 0.8, "The width of a casualty's symbol. Text grows with it.", (0.05, 100)),
    Parameter('row_x_m', -6.0, 'Where the row of casualties without a position starts.',
              _ANYWHERE),
    Parameter('row_y_m', -6.0, 'The top of the summary and that row. They move down to stay clear '
              'of casualties.', _ANYWHERE),
    Parameter('repeat_period_s', 2.0, 'Time between repeats of unchanged markers.', (0.1, 60)),
    Parameter('silent_after_s', SILENT_S,
              'Time without word from triage_node before a casualty is stale.', (0.5, 3600)),
    diagnostics.PERIOD,
)
TICK_S = 0.25
LIFETIME_REPEATS = 5  # if this node dies, its markers expire and do not show old vitals as current
MIN_LIFETIME_S = 5.0
QUEUE_DEPTH = 20


class MarkerNode(RosterNode):
    """Publishes changes at once and the whole map periodically, while anyone listens."""

    def __init__(self) -> None:
        super().__init__('marker_node', PARAMETERS)
        params = self.params
        self.roster = Roster(params.silent_after_s)
        self._row_start = Position(params.row_x_m, params.row_y_m, 0.0,
                                   params.map_frame.removeprefix('/') or Position.frame_id)
        # Rviz counts lifetimes in ROS time, so in a fast replay they would end between repeats.
        lifetime_s = max(MIN_LIFETIME_S, LIFETIME_REPEATS * params.repeat_period_s)
        self._markers = MarkerSet(params.size_m, 0.0 if self.uses_sim_time else lifetime_s)
        self._viewers = 0
        self._must_wipe = True
        self._repeated_wall_s = -math.inf
        self._publisher = self.create_publisher(MarkerArray, topics.MARKERS,
                                                topics.reliable(QUEUE_DEPTH))
        self.every(TICK_S, self._publish)
        self._diagnostics = Diagnostics(self, self._health)

    def start_afresh(self) -> None:
        """Forget every casualty, and wipe the viewers' maps."""
        super().start_afresh()
        self._must_wipe = True

    def _publish(self) -> None:
        self.follow_rewind()
        viewers, wall_s = self._publisher.get_subscription_count(), time.monotonic()
        # A viewer that has just been found may still hold the markers of an earlier process.
        self._must_wipe |= viewers > self._viewers
        self._viewers = viewers
        if not viewers:
            return
        repeat = self._must_wipe or wall_s - self._repeated_wall_s >= self.params.repeat_period_s
        items = lay_out(self.roster.listings(wall_s), self.roster.silence_s(wall_s),
                        self.params.size_m, self._row_start, self.roster.about.title)
        markers = self._markers.update(items, repeat)
        if self._must_wipe:
            markers.insert(0, Marker(action=Marker.DELETEALL))
        if markers:
            self._publisher.publish(MarkerArray(markers=markers))
        self._must_wipe = False
        if repeat:
            self._repeated_wall_s = wall_s

    def _health(self) -> Health:
        listings = [each for each in self.roster.listings(time.monotonic())
                    if not each.state.discharged]
        unreported = sum(each.unreported for each in listings)
        health = Health('markers', {
            'Casualties': len(listings), 'Viewers': self._viewers,
            'Messages refused': self.refused,
        }, f'{len(listings)} casualties')
        if unreported:
            health.errors.append(f'no word from triage_node about {unreported} casualties')
        return health


def main() -> int:
    """Run the node."""
    return run(MarkerNode)
