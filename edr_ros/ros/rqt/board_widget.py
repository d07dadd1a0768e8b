"""The triage board's widget, which rqt and the window of its own both show."""
from __future__ import annotations

import collections
import math
import time
from collections.abc import Sequence
from dataclasses import replace

import rclpy

from edr_ros.ros import topics
from edr_ros.ros.rqt.casualty_table import REASON, CasualtyTable
from edr_ros.ros.rqt.detail import DetailPanel
from edr_ros.ros.rqt.node import BoardNode
from edr_ros.ros.rqt.qt import Qt, QtCore, QtGui, QtWidgets
from edr_ros.ros.rqt.sound import AlarmSound
from edr_ros.ros.rqt.style import ALERT_STYLE, Badge, plain_label, plain_tip
from edr_ros.ros.runner import Session
from edr_ros.support.text import MAX_ID_LENGTH, folded, printable
from edr_ros.triage.observation import Colour, Observation
from edr_ros.triage.urgency import next_to_leave
from edr_ros.views.evacuation import destination_words
from edr_ros.views.legend import ATTENTION_LEGEND, SYMBOLS, duration_text, twin_of
from edr_ros.views.roster import Listing
from edr_ros.wire.events import OLDER_TRIAGE, needs_new_triage

TICK_MS = 50
REFRESH_S = 0.33  # for everything but the ECG, which is drawn as it arrives
OVERDUE_S = 3.0  # an observation that is pending for longer gets a warning in the banner
MAX_NAMED = 5
SIZE = (1360, 760)
SPARE_PX = 80  # for the scroll bars and the margins
SOUND_PERIOD_S = 3.0
_SOUNDING_STYLE = 'background: #d01820; color: white; font-weight: bold;'
LEGEND = '     '.join([*ATTENTION_LEGEND, '? provisional', '- withheld', '( ) the last rate'])


class TriageBoard(QtWidgets.QWidget):
    """Casualties by urgency on the left, and the selected one on the right.

    Its timer does all the node's work. Call `stop` before closing the session.
    """

    def __init__(self, session: Session[BoardNode], title: str) -> None:
        super().__init__()
        self._session, self.node = session, session.node
        self._refreshed_wall_s = self._ecg_wall_s = 0.0
        self._ids: set[str] = set()
        self._sounding: dict[str, list[str]] = {}  # the ids of the alarms that the button shows
        self._sounded_wall_s = -math.inf
        self.alarm, self.silence_button = AlarmSound(self), QtWidgets.QPushButton()
        self.setObjectName('TriageBoard')
        self.setWindowTitle(printable(title))
        self._title = title
        self.to_leave = QtWidgets.QCheckBox('Next to leave')
        self.title = plain_label(printable(title), bold=True, scale=1.15, wrap=True)
        self.tallies = {colour: Badge() for colour in SYMBOLS}
        self.banner = plain_label(bold=True, scale=1.15, wrap=True)
        self.search = QtWidgets.QLineEdit()
        self.add_button = QtWidgets.QPushButton('Add as new')
        self.discharged = QtWidgets.QCheckBox('Show discharged')
        self.observer = QtWidgets.QLineEdit()
        self.footer = plain_label(scale=0.9, wrap=True)
        self.table = CasualtyTable()
        self.detail = DetailPanel(self.node)
        self._detail_area = QtWidgets.QScrollArea()
        self._heading = QtWidgets.QHBoxLayout()
        self._list_area = QtWidgets.QWidget()
        self._splitter = QtWidgets.QSplitter()
        self._arrange()

        self.table.chosen.connect(self.select)
        self.search.textChanged.connect(self.refresh)
        self.search.returnPressed.connect(self._select_only_match)
        self.discharged.toggled.connect(self.refresh)
        self.to_leave.toggled.connect(self.refresh)
        self.add_button.clicked.connect(self._select_typed)
        self.detail.close_button.clicked.connect(self._select_nobody)
        self.detail.form.submitted.connect(self._send)
        self.detail.observations.withdrawn.connect(self._withdraw)
        self.silence_button.clicked.connect(self._silence)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(TICK_MS)
        self.refresh()

    def stop(self) -> None:
        """Stop using the node, and hide the vitals, which would no longer be updated."""
        self._timer.stop()
        self.setEnabled(False)
        self._splitter.hide()
        self.banner.setText('ROS has stopped, and this board with it.')
        self.banner.show()

    def select(self, casualty_id: str | None) -> None:
        """Show one casualty with a blank form, or nobody. Only a user's action calls this."""
        if casualty_id != self.node.watched_id:
            self.node.watch(casualty_id)
            self.detail.form.begin(casualty_id or '')
            self._show_halves()
            self._refresh_detail(self.node.roster.listings(time.monotonic()), time.monotonic())

    def refresh(self, *_change: object) -> None:
        """Bring everything up to date with the node."""
        wall_s = self._refreshed_wall_s = time.monotonic()
        listings = self.node.roster.listings(wall_s)
        present = [each for each in listings if not each.state.discharged]
        self._ids = {each.state.casualty_id for each in listings}
        self._show_alarms(listings, wall_s)
        typed = self.search.text().strip()
        sought, twin = folded(typed), self._twin(typed)
        offered = listings if self.discharged.isChecked() or sought else present
        if self.to_leave.isChecked():
            by_id = {each.state.casualty_id: each for each in present}
            offered = [by_id[state.casualty_id]
                       for state in next_to_leave(each.state for each in present)]
        shown = [each for each in offered if any(sought in folded(text) for text in (
            each.state.casualty_id, each.state.care.description, *each.state.care.merged_ids))]
        self._show_incident(listings)
        self.table.show_listings(shown, self.node.watched_id)
        self.add_button.setEnabled(bool(sought) and sought not in map(folded, self._ids))
        counts = collections.Counter(each.state.assessment.colour for each in present)
        for colour, badge in self.tallies.items():
            alive = sum(each.state.assessment.expectant for each in present) * (
                colour is Colour.BLACK)
            badge.show_category(colour, f'{counts[colour] - alive} {colour}'
                                + f', {alive} expectant' * bool(alive))
            badge.setEnabled(counts[colour] > 0)
        hidden = (len(present) - sum(not each.state.discharged for each in shown)) * bool(sought)
        notes = [f'Did you mean {printable(twin)}? Press Enter.'] if twin else []
        notes += [f'THE SEARCH HIDES {hidden} OF {len(present)} CASUALTIES'] * bool(hidden)
        self.footer.setText('   '.join(notes) or LEGEND)
        alerts = self._alerts(present, wall_s)
        self.banner.setText('\n'.join(alerts))
        self.banner.setVisible(bool(alerts))
        self._refresh_detail(listings, wall_s)

    def sizeHint(self) -> QtCore.QSize:
        """Room for the list and a casualty side by side."""
        return QtCore.QSize(max(SIZE[0], self._side_by_side_px() + SPARE_PX // 2), SIZE[1])

    def resizeEvent(self, _event: QtGui.QResizeEvent) -> None:
        """Fit the halves to the new width."""
        self._show_halves()

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        """Escape clears the search, and then closes the casualty."""
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.search.text():
            self.search.clear()
        else:
            self._select_nobody()

    def _show_incident(self, listings: Sequence[Listing]) -> None:
        left = destination_words(each.state for each in listings)
        self.title.setText('\n'.join(map(printable, filter(None, [
            ' \N{EN DASH} '.join(filter(None, [self.node.roster.about.title, self._title])),
            f'Left for {"; ".join(left)}' * bool(left)]))))

    def _side_by_side_px(self) -> int:
        """The least width for both halves, which grows with the user's font."""
        list_px = self.table.horizontalHeader().sectionPosition(REASON)
        return list_px + self.detail.minimumSizeHint().width() + SPARE_PX

    def _show_halves(self) -> None:
        """Show the list and the casualty side by side, or only one of them in a narrow dock."""
        selected = self.node.watched_id is not None
        wide = self.width() >= self._side_by_side_px()
        detail_px = self.detail.minimumSizeHint().width()
        bar_px = self._detail_area.verticalScrollBar().sizeHint().width()
        self._detail_area.setMinimumWidth(detail_px + bar_px if wide else 0)
        self._detail_area.setVisible(selected)
        self._list_area.setVisible(wide or not selected)
        direction = QtWidgets.QBoxLayout.Direction
        self._heading.setDirection(direction.LeftToRight if wide else direction.TopToBottom)

    def _tick(self) -> None:
        try:
            self.node.work()
            self._session.spin(0.0)  # for the node's services
            self._redraw()
        except Exception:
            if rclpy.ok():  # Ctrl-C in rqt ends ROS from another thread, at any moment
                raise
        if not rclpy.ok():
            self.stop()

    def _redraw(self) -> None:
        wall_s = time.monotonic()
        if wall_s - self._refreshed_wall_s >= REFRESH_S:
            self.refresh()
        elif self.node.sweep.heard_wall_s > self._ecg_wall_s:
            self.detail.show_ecg(wall_s)
        self._ecg_wall_s = wall_s

    def _refresh_detail(self, listings: Sequence[Listing], wall_s: float) -> None:
        if (casualty_id := self.node.watched_id) is not None:
            listing = next((each for each in listings if each.state.casualty_id == casualty_id),
                           None)
            self.detail.show_casualty(casualty_id, listing, wall_s)

    def _alerts(self, present: Sequence[Listing], wall_s: float) -> list[str]:
        node, alerts = self.node, list(map(printable, self.node.roster.about.problems))
        silence_s = node.roster.silence_s(wall_s)
        if not self._ids:
            topic = node.resolve_topic_name(topics.TRIAGE)
            alerts.append('Waiting for the first casualty.' if node.count_publishers(topic) else
                          f'Looking for triage_node on {topic}. If this lasts, check that it is '
                          'running, in this namespace and with this ROS_DOMAIN_ID.')
        elif silence_s is not None:
            alerts.append(f'NO WORD from triage_node for {duration_text(silence_s)}. '
                          'These are the last known colours, and anyone may have got worse.')
        elif unreported := [each.state.casualty_id for each in present if each.unreported]:
            alerts.append(f'NO WORD from triage_node about {_named(unreported)}.')
        if overdue := [each.observation.casualty_id for each in node.unconfirmed()
                       if wall_s - each.sent_wall_s > OVERDUE_S]:
            alerts.append(f'Observations NOT CONFIRMED for {_named(overdue)}. '
                          'They are sent again while this board stays open.')
        if any(needs_new_triage(each.observation) for each in node.unconfirmed()) and (
                node.is_triage_older):
            alerts.append(f'{OLDER_TRIAGE}.')
        return alerts

    def _send(self, observation: Observation) -> None:
        self.node.send(replace(observation, observer=self.observer.text().strip()))
        self.refresh()

    def _withdraw(self, observation_id: str) -> None:
        self._send(Observation(self.node.watched_id or '', withdraws=observation_id))

    def _show_alarms(self, listings: Sequence[Listing], wall_s: float) -> None:
        found = {each.state.casualty_id: alarms for each in listings
                 if (alarms := self.node.muted.sounding(each.state))}
        before, self._sounding = self._sounding, {
            name: [each.alarm_id for each in alarms] for name, alarms in found.items()}
        is_new = any({*ids} - {*before.get(name, ())} for name, ids in self._sounding.items())
        if is_new or (found and wall_s - self._sounded_wall_s >= SOUND_PERIOD_S):
            self._sounded_wall_s = wall_s
            self.alarm.sound()
        causes = [f'{name}: {alarms[0].words}' for name, alarms in found.items()]
        self.silence_button.setText(f'Silence {len(found)} ALARM{"S" * (len(found) > 1)}'
                                    if found else 'No alarm')
        self.silence_button.setToolTip(plain_tip(*causes))
        if self.silence_button.isEnabled() != bool(found):
            self.silence_button.setEnabled(bool(found))
            self.silence_button.setStyleSheet(_SOUNDING_STYLE if found else '')

    def _silence(self) -> None:
        self.silence_button.clearFocus()  # or Qt would pass the focus on to another button
        for casualty_id, alarm_ids in self._sounding.items():
            self.node.muted.add(casualty_id, alarm_ids)
            self.node.send(Observation(casualty_id, observer=self.observer.text().strip(),
                                       silences=tuple(alarm_ids)))
        self.refresh()

    def _twin(self, typed: str) -> str | None:
        return None if not typed or typed in self._ids else twin_of(typed, self._ids)

    def _select_only_match(self) -> None:
        ids, sought = self.table.ids(), self.search.text().strip()
        sought = self._twin(sought) or sought
        if sought and (sought in ids or len(ids) == 1):
            self.select(sought if sought in ids else ids[0])
            self.search.clear()

    def _select_typed(self) -> None:
        self.select(self.search.text().strip())
        self.search.clear()

    def _select_nobody(self) -> None:
        self.select(None)
        self.refresh()

    def _arrange(self) -> None:
        self.banner.setStyleSheet(ALERT_STYLE)
        for entry, hint in ((self.search, 'Find an id, or type a new one'),
                            (self.observer, 'Your name, for the journal')):
            entry.setPlaceholderText(hint)
            entry.setMaxLength(MAX_ID_LENGTH)
        self.search.setClearButtonEnabled(True)
        self.silence_button.setMinimumWidth(
            self.fontMetrics().horizontalAdvance('Silence 000 ALARMS'))  # so that nothing moves
        self.silence_button.setEnabled(False)
        tallies = QtWidgets.QHBoxLayout()
        tallies.addWidget(self.silence_button)
        for badge in self.tallies.values():
            tallies.addWidget(badge)
        tallies.addStretch()
        self._heading.addWidget(self.title, 1)
        self._heading.addLayout(tallies)
        tools = QtWidgets.QHBoxLayout()
        tools.addWidget(self.search, 1)
        tools.addWidget(self.add_button)
        tools.addWidget(self.to_leave)
        tools.addWidget(self.discharged)
        ending = QtWidgets.QHBoxLayout()
        ending.addWidget(self.footer, 2)
        ending.addWidget(self.observer, 1)
        column = QtWidgets.QVBoxLayout(self._list_area)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(tools)
        column.addWidget(self.table, 1)
        column.addLayout(ending)

        self._detail_area.setWidget(self.detail)
        self._detail_area.setWidgetResizable(True)
        self._detail_area.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        self._splitter.addWidget(self._list_area)
        self._splitter.addWidget(self._detail_area)
        self._splitter.setChildrenCollapsible(False)
        self._splitter.setSizes([round(0.54 * SIZE[0]), round(0.46 * SIZE[0])])
        self._detail_area.hide()
        whole = QtWidgets.QVBoxLayout(self)
        whole.setContentsMargins(6, 6, 6, 6)
        whole.addLayout(self._heading)
        whole.addWidget(self.banner)
        whole.addWidget(self._splitter, 1)


def _named(casualty_ids: Sequence[str]) -> str:
    ids = sorted(set(casualty_ids))
    more = f' and {len(ids) - MAX_NAMED} more' if len(ids) > MAX_NAMED else ''
    return printable(', '.join(ids[:MAX_NAMED])) + more
