"""The selected casualty: who they are, their signals, and the form."""
from __future__ import annotations

from edr_ros.ros.rqt import pictures
from edr_ros.ros.rqt.casualty_table import AGE, BEATS, CONFIDENCE, REASON, TRIAGE, cells
from edr_ros.ros.rqt.form import ObservationForm
from edr_ros.ros.rqt.history_row import HistoryRow
from edr_ros.ros.rqt.node import BoardNode
from edr_ros.ros.rqt.plot_widget import Plot
from edr_ros.ros.rqt.qt import Qt, QtWidgets
from edr_ros.ros.rqt.style import Badge, plain_label, plain_tip
from edr_ros.support.text import MAX_ID_LENGTH, printable
from edr_ros.triage.observation import Colour, Observation
from edr_ros.views import wording
from edr_ros.views.legend import SYMBOLS, attention_words, breaths_text, duration_text
from edr_ros.views.observation_log import lines_of
from edr_ros.views.roster import Listing
from edr_ros.views.signals import Trend

# No triage colours here, so that a curve is never read as a category.
HEART_INK, BREATH_INK = (226, 232, 255), (80, 214, 255)
RECEIPT_LINES = 2
REASON_LINES = 2


class DetailPanel(QtWidgets.QWidget):
    """Shows the casualty whom the node is watching."""

    def __init__(self, node: BoardNode) -> None:
        super().__init__()
        self._node = node
        self.badge = Badge(1.3)
        self.name = plain_label(bold=True, scale=1.6, wrap=True)
        self.vitals = plain_label(bold=True, scale=1.15, wrap=True)
        self.reason = plain_label(wrap=True)
        self.history = plain_label(scale=0.9)
        self.findings = plain_label(scale=0.9, wrap=True)
        self.close_button = QtWidgets.QPushButton('Close')
        self.ecg, self.breathing = Plot(HEART_INK), Plot(BREATH_INK)
        self.trends = Plot(BREATH_INK, dotted=True), Plot(HEART_INK, dotted=True)
        self.observations = HistoryRow()
        self.form = ObservationForm()
        self.receipts = plain_label(scale=0.9, wrap=True)
        self._arrange()

    def show_ecg(self, wall_s: float) -> None:
        """Redraw the live ECG alone."""
        node = self._node
        self.ecg.show_picture(pictures.ecg_picture(
            node.sweep, node.derived.get(node.sensor_id), wall_s))

    def show_casualty(self, casualty_id: str, listing: Listing | None, wall_s: float) -> None:
        """Redraw everything. Someone whom triage_node has not reported has no listing."""
        node = self._node
        self.name.setText(self.name.fontMetrics().elidedText(  # ids differ at their ends
            printable(casualty_id), Qt.TextElideMode.ElideMiddle, self.name.width()))
        self.name.setToolTip(plain_tip(casualty_id))
        self._show_state(listing)
        self.show_ecg(wall_s)
        self.breathing.show_picture(pictures.breathing_picture(
            node.derived.get(node.sensor_id), listing, wall_s))
        trends = pictures.trend_pictures(node.trends.get(casualty_id) or Trend(), listing)
        for plot, picture in zip(self.trends, trends, strict=True):
            plot.show_picture(picture)
        self.observations.show_lines(
            lines_of(node.logs, casualty_id, node.roster.state(casualty_id)))
        self._show_receipts(casualty_id, wall_s)

    def _show_state(self, listing: Listing | None) -> None:
        if listing is None:
            self.badge.show_category(Colour.UNKNOWN, 'NEW')
            self.vitals.setText('Not on the board yet')
            self.reason.setText('Sending an observation adds this casualty.')
            self.history.clear()
            self.findings.clear()
            self.form.point_to(())
            return
        state, assessment, texts = listing.state, listing.state.assessment, cells(listing)
        self.badge.show_category(assessment.colour, texts[TRIAGE])
        if listing.stale:
            age = '' if listing.age_s is None else f' for {duration_text(listing.age_s)}'
            self.vitals.setText(f'STALE: no current vitals{age}')
        elif state.reading is None:
            self.vitals.setText('No patch')
        else:
            self.vitals.setText(f'Breaths {breaths_text(state)}     Beats {texts[BEATS]}     '
                                f'Confidence {texts[CONFIDENCE]}     {texts[AGE]} ago')
        flag = f'{attention_words(assessment).capitalize()}. ' * assessment.needs_attention
        self.reason.setText(flag + texts[REASON])
        held = duration_text(max(0.0, listing.now_s - state.colour_since_s))
        protocol = wording.PROTOCOLS[assessment.protocol]
        self.history.setText(f'{SYMBOLS[assessment.colour].meaning} for {held}, by {protocol}')
        known = Observation(state.casualty_id[:MAX_ID_LENGTH], findings=state.findings,
                            override_colour=state.override_colour)
        care, given = state.care, (wording.treatment(each.word) for each in state.care.treatments)
        more = {'Given': ', '.join(dict.fromkeys(given)),
                'Also known as': ', '.join(care.merged_ids),
                'Sensor': ', '.join(each for each in care.sensors if each != state.casualty_id)}
        self.findings.setText(printable('. '.join([
            f'Found so far: {wording.observed(known)}',
            *(f'{label}: {text}' for label, text in more.items() if text)])))
        self.form.point_to(assessment.unchecked)

    def _show_receipts(self, casualty_id: str, wall_s: float) -> None:
        node, lines = self._node, []
        sent = [each for each in node.sent[::-1] if each.observation.casualty_id == casualty_id]
        for each in sorted(sent, key=node.is_pending, reverse=True):
            mark = ('\N{HORIZONTAL ELLIPSIS} PENDING' if node.is_pending(each)
                    else '\N{CHECK MARK} Confirmed')
            lines.append(f'{mark}, sent {duration_text(wall_s - each.sent_wall_s)} ago: '
                         f'{printable(wording.observed(each.observation))}')
        self.receipts.setText('\n'.join(lines[:RECEIPT_LINES]) or (
            'Answer what you checked, then send. '
            '\N{BLACK LEFT-POINTING TRIANGLE} marks the steps that triage still needs.'))
        self.receipts.setToolTip(plain_tip(*lines))

    def _arrange(self) -> None:
        # These have room set aside, so that the form's buttons do not move as their text changes.
        for label, lines in ((self.reason, REASON_LINES), (self.receipts, RECEIPT_LINES)):
            label.setMinimumHeight(lines * label.fontMetrics().lineSpacing() + 2)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        heading = QtWidgets.QHBoxLayout()
        heading.addWidget(self.badge)
        heading.addWidget(self.name, 1)
        heading.addWidget(self.history)
        heading.addWidget(self.close_button)
        trends = QtWidgets.QHBoxLayout()
        for plot in self.trends:
            trends.addWidget(plot)
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(6, 0, 0, 0)
        column.setSpacing(4)
        column.addLayout(heading)
        column.addWidget(self.vitals)
        column.addWidget(self.reason)
        column.addWidget(self.ecg, 4)
        column.addWidget(self.breathing, 2)
        column.addLayout(trends, 3)
        column.addWidget(self.findings)
        column.addWidget(self.observations)
        column.addWidget(self.form)
        column.addWidget(self.receipts)
