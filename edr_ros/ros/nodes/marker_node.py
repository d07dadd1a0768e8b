"""`marker_node`: each casualty's state in, a map of them for rviz out."""
from __future__ import annotations

import math
import time
from collections import deque

from visualization_msgs.msg import Marker, MarkerArray

from edr_ros.ros import diagnostics, topics
from edr_ros.ros.diagnostics import Diagnostics, Health
from edr_ros.ros.markers.map_layout import MAX_DISTANCE_M, MapLayout
from edr_ros.ros.markers.marker_set import MarkerSet
from edr_ros.ros.markers.view import View
from edr_ros.ros.markers.view_frame import ViewFrame
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.roster_node import RosterNode
from edr_ros.ros.runner import run
from edr_ros.triage.observation import Position
from edr_ros.views.legend import duration_text
from edr_ros.views.roster import SILENT_S, Roster

_ANYWHERE = (-MAX_DISTANCE_M, MAX_DISTANCE_M)
PARAMETERS = (
    Parameter('map_frame', Position.frame_id,
              'The frame of the map. Casualties in any other frame are listed beside it.'),
    Parameter('size_m', 0.8, "The width of a casualty's symbol. Text and the view grow with it.",
              (0.05, 100)),
    Parameter('row_x_m', -6.0, 'Where the list of casualties without a position stands, until the '
              'view moves to take someone in.', _ANYWHERE),
    Parameter('row_y_m', -6.0, 'Likewise along y.', _ANYWHERE),
    Parameter('repeat_period_s', 2.0, 'Time between repeats of unchanged markers.', (0.1, 60)),
    Parameter('silent_after_s', SILENT_S,
              'Time without word from triage_node before a casualty is stale.', (0.5, 3600)),
    diagnostics.PERIOD,
)
TICK_S = 0.25
LIFETIME_REPEATS = 5  # if this node dies, its markers expire and do not show old vitals as current
MIN_LIFETIME_S = 5.0
MAX_PACE = 1000.0  # a clock that seems faster than this has jumped
PACE_TICKS = 8
QUEUE_DEPTH = 20


class MarkerNode(RosterNode):
    """Publishes changes at once and the whole map periodically, while anyone listens."""

    def __init__(self) -> None:
        super().__init__('marker_node', PARAMETERS)
        params = self.params
        self.roster = Roster(params.silent_after_s)
        frame_id = params.map_frame.removeprefix('/') or Position.frame_id
        self._view_frame = ViewFrame(self, frame_id)
        view = View.with_list_at(complex(params.row_x_m, params.row_y_m) / params.size_m)
        movable = self._view_frame.works
        self._layout = MapLayout(frame_id, params.size_m, view if movable else View(0j), movable)
        self._markers = MarkerSet(frame_id, params.size_m)
        self._ticks = deque([(time.monotonic(), self.now_s())], maxlen=PACE_TICKS)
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
        self._ticks.append((wall_s, self.now_s()))
        if not viewers:
            return
        repeat = self._must_wipe or wall_s - self._repeated_wall_s >= self.params.repeat_period_s
        view = self._layout.view
        items = self._layout.items(self.roster.listings(wall_s), self.roster.about,
                                   self._silence(wall_s))
        if repeat or view != self._layout.view:
            self._view_frame.move_to(self._layout.view.centre * self.params.size_m)
        markers = self._markers.update(items, repeat, self._lifetime_s())
        if self._must_wipe:
            markers.insert(0, Marker(action=Marker.DELETEALL))
        if markers:
            self._publisher.publish(MarkerArray(markers=markers))
        self._must_wipe = False
        if repeat:
            self._repeated_wall_s = wall_s

    def _silence(self, wall_s: float) -> str:
        if self.roster.now_s(wall_s) is None:
            return 'NO WORD from triage_node yet'
        silence_s = self.roster.silence_s(wall_s)
        return f'NO WORD from triage_node for {duration_text(silence_s)}' if silence_s else ''

    def _lifetime_s(self) -> float:
        """Rviz counts it in ROS time, so a fast replay needs more to last between repeats."""
        (first_wall_s, first_s), (last_wall_s, last_s) = self._ticks[0], self._ticks[-1]
        pace = (last_s - first_s) / (last_wall_s - first_wall_s) if self.uses_sim_time else 1.0
        lifetime_s: float = max(MIN_LIFETIME_S, LIFETIME_REPEATS * self.params.repeat_period_s)
        return lifetime_s * min(max(pace, 1.0), MAX_PACE)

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
