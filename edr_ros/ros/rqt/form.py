"""The responder's form. It belongs to one casualty at a time, and is wiped when that changes."""
from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from edr_ros.errors import InputError
from edr_ros.ros.rqt.qt import Qt, QtCore, QtWidgets
from edr_ros.ros.rqt.style import ALERT_STYLE, plain_label, plain_tip, scaled_font
from edr_ros.support.text import printable
from edr_ros.triage.observation import (
    FINDING_MAXIMA,
    MAX_NOTE_LENGTH,
    MAX_REASON_LENGTH,
    OVERRIDES,
    YES_NO_FINDINGS,
    Findings,
    Mental,
    Observation,
)

_YES_NO = {'Yes': True, 'No': False}
_MENTAL = {'Obeys': Mental.OBEYS, 'Responds': Mental.RESPONDS,
           'Wrong response': Mental.INAPPROPRIATE, 'Unresponsive': Mental.UNRESPONSIVE}
# Each field's label, its tooltip, and the step of `Triage.unchecked` that it answers.
_FIELDS = {
    'bleeding': ('Bleeding', 'Has bleeding that threatens life.', ''),
    'walking': ('Walking', 'Can walk.', 'walking'),
    'breathing': ('Breathing', 'Is breathing now, after any help reported here.', 'breathing'),
    'airway_opened': ('Airway opened', 'The airway had to be opened.', 'airway'),
    'rescue_breaths': ('Rescue breaths', 'Five rescue breaths were given.', 'rescue_breaths'),
    'child': ('Child', 'For a child, JumpSTART applies.', ''),
    'infant': ('Aged 2 or under', 'MITT asks this.', 'age'),
    'breaths_per_minute': ('Counted rate', 'Breaths a minute, as you counted them.', 'rate'),
    'pulse': ('Pulse', 'A radial pulse. For a child, any palpable pulse.', 'pulse perfusion'),
    'beats_per_minute': ('Counted pulse', 'Beats a minute, as you counted them.', 'heart'),
    'spo2_percent': ('SpO2', 'In per cent.', ''),
    'capillary_refill_s': ('Capillary refill', 'In seconds.', ''),
    'mental_status': ('Mind', 'Obeys commands (a child: alert); only responds to voice or pain; '
                      'responds wrongly to pain; or does not respond.', 'mind'),
    'override_colour': ('Override', 'Your own colour, whatever the protocol says.', ''),
}
_CHOICE_STYLE = ('QPushButton { padding: 4px 6px; } QPushButton:checked { background: #0d47a1; '
                 'color: white; border: 2px solid #90caf9; border-radius: 3px; padding: 2px; }')
_END = 'end'  # among the colours of an override
_TICK = '\N{CHECK MARK} '
_NEEDED = ' \N{BLACK LEFT-POINTING TRIANGLE}'
MAX_BUTTON_ID_PX = 260


class Choice(QtWidgets.QWidget):
    """Buttons of which at most one is down. With none down, the step was not checked."""

    changed = QtCore.Signal()

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__()
        self.buttons = {text: QtWidgets.QPushButton(text) for text in options}
        self._options = options
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(3)
        for text, button in self.buttons.items():
            button.setCheckable(True)
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(_TICK + text) + 12)
            button.clicked.connect(self._press)
            row.addWidget(button, 1)

    def value(self) -> Any:
        """The chosen option, or None."""
        return next((self._options[text] for text, button in self.buttons.items()
                     if button.isChecked()), None)

    def clear(self) -> None:
        """Choose nothing."""
        self._keep(None)

    def _press(self) -> None:
        self._keep(self.sender())
        self.changed.emit()

    def _keep(self, pressed: QtCore.QObject | None) -> None:
        for text, button in self.buttons.items():
            button.setChecked(button is pressed and button.isChecked())
            button.setText(_TICK + text if button.isChecked() else text)


class ObservationForm(QtWidgets.QWidget):
    """Nothing leaves it until Send, whose button names the casualty."""

    submitted = QtCore.Signal(object)  # an Observation

    def __init__(self) -> None:
        super().__init__()
        self._casualty_id = ''
        self._unchecked: Sequence[str] = ()
        self.choices = {name: Choice(_YES_NO) for name in YES_NO_FINDINGS}
        self.choices.update(
            mental_status=Choice(_MENTAL), reassessed=Choice({'Reassessed': True}),
            override_colour=Choice({**{colour.name.title(): colour for colour in OVERRIDES},
                                    'End it': _END}),
            discharge=Choice({'Discharge': True, 'Back': False}))
        self.entries = {name: QtWidgets.QLineEdit() for name in (*FINDING_MAXIMA, 'note')}
        self.labels = {name: plain_label(text) for name, (text, _, _) in _FIELDS.items()}
        self.send_button = QtWidgets.QPushButton()
        self.problem = plain_label(wrap=True)
        self._describe_fields()
        self._arrange()
        for choice in self.choices.values():
            choice.changed.connect(self._review)
        for entry in self.entries.values():
            entry.textChanged.connect(self._review)
        self.send_button.clicked.connect(self._submit)
        self._review()

    def begin(self, casualty_id: str) -> None:
        """Start a blank form for this casualty."""
        self._casualty_id = casualty_id
        shown = self.fontMetrics().elidedText(printable(casualty_id), Qt.TextElideMode.ElideMiddle,
                                              MAX_BUTTON_ID_PX)
        self.send_button.setText('Send for ' + shown.replace('&', '&&'))  # & marks a shortcut
        for choice in self.choices.values():
            choice.clear()
        for entry in self.entries.values():
            entry.clear()
        self._review()

    def point_to(self, unchecked: Sequence[str]) -> None:
        """Mark the steps that triage still needs."""
        if unchecked == self._unchecked:
            return
        self._unchecked = unchecked
        for name, (text, _, steps) in _FIELDS.items():
            needed = any(step in unchecked for step in steps.split())
            self.labels[name].setText(text + _NEEDED if needed else text)
            self.labels[name].setFont(scaled_font(self.font(), bold=needed))

    def _observation(self) -> Observation | None:
        """What the form says: None if it is blank, or an InputError."""
        if not self._casualty_id:
            return None
        answers = {name: choice.value() for name, choice in self.choices.items()}
        answers.update({name: self._number(name) for name in FINDING_MAXIMA})
        findings = Findings(**{field.name: answers.get(field.name)
                               for field in dataclasses.fields(Findings)})
        ends = answers['override_colour'] == _END
        override, text = None if ends else answers['override_colour'], self.entries['note'].text()
        is_reason = bool(override) and len(text) <= MAX_REASON_LENGTH
        observation = Observation(
            self._casualty_id, findings=findings, override_colour=override, end_override=ends,
            reassessed=bool(answers['reassessed']), discharge=answers['discharge'] is True,
            returned=answers['discharge'] is False, note=text.strip() * (not is_reason),
            override_reason=text.strip() * is_reason)
        return None if observation == Observation(self._casualty_id) else observation

    def _number(self, name: str) -> float | None:
        text, most = self.entries[name].text().strip(), FINDING_MAXIMA[name]
        if not text:
            return None
        try:
            number = float(text.replace(',', '.'))
        except ValueError:
            number = 0.0
        if not 0 < number <= most:
            advice = ' For no breaths, answer No to Breathing.' * (name == 'breaths_per_minute')
            raise InputError(f'{_FIELDS[name][0]} must be a number above 0 and at most '
                             f'{most:g}.{advice}')
        return number

    def _review(self, *_change: object) -> None:
        try:
            ready, problem = self._observation() is not None, ''
        except InputError as error:
            ready, problem = False, str(error)
        self.entries['note'].setPlaceholderText(
            'Why this colour?' if self.choices['override_colour'].value() in OVERRIDES
            else 'Note for the journal')
        self.send_button.setEnabled(ready)
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))

    def _submit(self) -> None:
        observation = self._observation()
        self.send_button.clearFocus()  # or Qt would pass the focus on to another button
        self.begin(self._casualty_id)
        self.submitted.emit(observation)

    def _describe_fields(self) -> None:
        for name, (text, tip, _) in _FIELDS.items():
            field = self.choices.get(name) or self.entries[name]
            field.setAccessibleName(text)
            for widget in (field, self.labels[name]):
                widget.setToolTip(plain_tip(tip))
        self.choices['reassessed'].setToolTip(plain_tip(
            "You have assessed the casualty again. This ends the sensor's held red once its cause "
            'has passed, and any earlier override.'))
        self.choices['discharge'].setToolTip(plain_tip(
            'The casualty has left the scene, or is back. A later finding brings them back too.'))
        self.entries['breaths_per_minute'].setPlaceholderText('breaths a minute')
        self.entries['capillary_refill_s'].setPlaceholderText('seconds')
        self.entries['note'].setMaxLength(MAX_NOTE_LENGTH)
        self.send_button.setFont(scaled_font(self.font(), bold=True))
        self.problem.setStyleSheet(ALERT_STYLE)
        self.setStyleSheet(_CHOICE_STYLE)

    def _arrange(self) -> None:
        """Two columns, in the order of the protocol, and then the wide rows."""
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        bold = self.send_button.fontMetrics()
        label_width = max(bold.horizontalAdvance(label.text() + _NEEDED)
                          for label in self.labels.values())
        rows = 6
        for index, name in enumerate(_FIELDS):
            wide = index >= 2 * rows
            pair, row = (0, index - rows) if wide else divmod(index, rows)
            grid.addWidget(self.labels[name], row, 2 * pair)
            grid.addWidget(self.choices.get(name) or self.entries[name], row, 2 * pair + 1,
                           1, 3 if wide else 1)
            grid.setColumnMinimumWidth(2 * pair, label_width)
            grid.setColumnStretch(2 * pair + 1, 1)
        ending = QtWidgets.QHBoxLayout()
        ending.setSpacing(6)
        ending.addWidget(self.choices['reassessed'])
        ending.addWidget(self.choices['discharge'])
        ending.addWidget(self.entries['note'], 1)
        ending.addWidget(self.send_button)
        grid.addLayout(ending, grid.rowCount(), 0, 1, 4)
        grid.addWidget(self.problem, grid.rowCount(), 0, 1, 4)
