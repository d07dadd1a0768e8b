"""The board's widget, with real Qt and real messages."""
import math
from dataclasses import replace

import numpy as np
import pytest
import rclpy
from casualty_states import state
from rosgraph_msgs.msg import Clock

from edr_ros import msg
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.ros import topics
from edr_ros.ros.rqt import board_widget, casualty_table
from edr_ros.ros.rqt.qt import Qt, QtGui, QtWidgets
from edr_ros.triage.observation import Colour, Findings, Mental
from edr_ros.views.roster import Roster
from edr_ros.wire.ecg import fill_ecg
from edr_ros.wire.triage import observation_from

SCENE = '{duration_s: 600, casualties: [{id: a, breaths_per_minute: 18, beats_per_minute: 90}]}'


def listen_for_observations(desk):
    heard = desk.ros.listen(msg.Observation, 'observations')
    return lambda: observation_from(desk.wait_for(lambda: heard)[-1])


def test_with_the_real_nodes_it_shows_the_signals_and_an_observation_takes_effect(desk, tmp_path):
    (tmp_path / 'scene.yaml').write_text(SCENE)
    desk.ros.start('triage_node')
    desk.ros.start('monitor_node', reliable=True)
    desk.ros.start('simulator_node', scenario=str(tmp_path / 'scene.yaml'), speed=15, wait_s=60)
    assert 'Looking for triage_node on /triage' in desk.board.banner.text()
    desk.wait_for(lambda: 'Looking' not in desk.board.banner.text())
    desk.wait_for(desk.rows)
    desk.pick('a')
    detail = desk.detail
    desk.wait_for(lambda: len(detail.breathing.picture.y) and not detail.breathing.picture.warning
                  and len(detail.ecg.picture.marks) >= 4
                  and np.isfinite(detail.trends[0].picture.y).any())
    ecg = detail.ecg.picture
    heights = ecg.y[np.round(ecg.marks * 250).astype(int)]
    assert np.median(heights) > np.nanpercentile(ecg.y, 97)  # the marks stand on the R peaks
    assert np.nanmedian(detail.trends[0].picture.y) == pytest.approx(18, abs=2)
    assert detail.trends[0].picture.limits == (30,)
    assert desk.form.labels['pulse'].font().bold()
    assert not desk.form.labels['breaths_per_minute'].font().bold()

    desk.send(pulse='No', child='Yes')
    assert 'PENDING' in detail.receipts.text()
    desk.wait_for(lambda: 'Confirmed' in detail.receipts.text())
    assert desk.rows()[0][casualty_table.TRIAGE] == 'RED'
    assert 'no palpable pulse' in detail.reason.text()
    assert detail.trends[0].picture.limits == (15, 45)


def test_it_lists_by_urgency_and_never_shows_a_number_that_is_withheld(desk):
    desk.report(state('g', Colour.GREEN, reading=None),
                state('y', reading=Reading(0, Status.NOISY, confidence=0.9)),
                state('gone', Colour.RED, discharged=True),
                state('s', stale=True, reading=Reading(), reading_arrived_s=700.0),
                state('r', Colour.RED, 'why', reading=Reading(0, Status.OK, 30.4, 120, 0.9)))
    red, stale, yellow, green = desk.rows()
    assert red[casualty_table.TRIAGE:casualty_table.AGE] == ('RED', 'r', '30.4', '120', '90 %')
    assert stale[casualty_table.AGE] == 'STALE\n5 min'
    assert yellow[casualty_table.BREATHS:casualty_table.AGE] == ('-', '-', '-')
    assert green[casualty_table.AGE] == 'no patch'
    assert desk.board.tallies[Colour.RED].text == '1 red'
    desk.board.discharged.click()
    assert desk.rows()[-1][casualty_table.REASON].startswith('DISCHARGED')
    desk.board.search.setText('Y')
    assert desk.table.ids() == ['y']
    assert 'HIDES 3 OF 4' in desk.board.footer.text()


def test_an_observation_goes_to_the_chosen_casualty_however_the_rows_move(desk):
    newest = listen_for_observations(desk)
    desk.report(state('a'), state('b'), state('c'))
    desk.mouse('MouseButtonPress', 1)
    desk.report(state('c', Colour.RED))
    desk.mouse('MouseButtonRelease', 1)
    desk.answer(walking='Yes')
    assert (desk.table.ids(), desk.highlighted()) == (['c', 'a', 'b'], ['b'])
    desk.key(desk.table, Qt.Key.Key_A, 'a')
    desk.report(state('b', discharged=True))  # Qt would pass the selection on to a neighbour
    desk.report(*(state(f'new {number}', Colour.RED) for number in range(200)))
    assert desk.highlighted() == []
    assert desk.form.send_button.text() == 'Send for b'
    desk.send()
    assert (newest().casualty_id, newest().findings) == ('b', Findings(walking=True))


def test_answers_never_carry_over_to_the_next_casualty(desk):
    desk.report(state('a'), state('b'))
    desk.pick('a')
    desk.answer(override_colour='Black', note='about a', breaths_per_minute='12')
    desk.key(desk.table, Qt.Key.Key_Down)
    assert desk.form.send_button.text() == 'Send for b'
    assert not desk.form.send_button.isEnabled()


def test_rows_stay_put_under_the_pointer_but_not_for_long(desk, monkeypatch):
    desk.report(state('a'), state('b'))
    monkeypatch.setattr(casualty_table, 'AIM_S', 1e6)
    monkeypatch.setattr(casualty_table, 'MAX_HOLD_S', 1e6)
    desk.mouse('MouseMove', 0)
    desk.report(state('b', Colour.RED))
    assert [row[casualty_table.TRIAGE:casualty_table.ID + 1] for row in desk.rows()] == [
        ('YELLOW', 'a'), ('RED', 'b')]
    monkeypatch.setattr(casualty_table, 'MAX_HOLD_S', 0.1)
    desk.wait_for(lambda: desk.table.ids() == ['b', 'a'])


def test_every_field_is_sent_dated_on_the_clock_of_triage_node(desk):
    newest = listen_for_observations(desk)
    desk.report(state('a'), now_s=5000.0)
    desk.pick('a')
    desk.board.observer.setText('medic 2')
    desk.answer(walking='Yes', pulse='Yes')
    desk.answer(pulse='Yes')  # a second press takes the answer back
    for bad in ('0', 'many', 'nan', '900'):
        desk.answer(breaths_per_minute=bad)
        assert 'Counted rate must be' in desk.form.problem.text()
        assert not desk.form.send_button.isEnabled()
    desk.send(walking='No', breathing='Yes', airway_opened='Yes', rescue_breaths='No', child='Yes',
              mental_status='Wrong response', capillary_refill_s='2,5', breaths_per_minute='44',
              override_colour='Red', reassessed='Reassessed', discharge='Discharge', note='tag 7')
    sent = newest()
    assert sent.findings == Findings(False, True, True, False, None, True, Mental.INAPPROPRIATE,
                                     2.5, 44)
    assert (sent.override_colour, sent.reassessed, sent.discharge, sent.note, sent.observer) == (
        Colour.RED, True, True, 'tag 7', 'medic 2')
    assert 5000 <= sent.time_s < 5100
    assert not desk.form.send_button.isEnabled()


def test_silence_and_unconfirmed_observations_are_announced_until_they_end(desk, monkeypatch):
    heard = desk.ros.listen(msg.Observation, 'observations')
    monkeypatch.setattr(board_widget, 'OVERDUE_S', 0.1)
    desk.board.node.roster = Roster(silent_after_s=1.5)
    desk.report(state('a', Colour.RED))
    desk.pick('a')
    desk.send(pulse='Yes')
    desk.wait_for(lambda: len(heard) >= 2 and 'NO WORD' in desk.board.banner.text())
    assert 'NOT CONFIRMED for a' in desk.board.banner.text()
    assert desk.rows()[0][:casualty_table.AGE] == ('~', 'RED', 'a', '-', '-', '-')
    assert desk.detail.vitals.text().startswith('STALE')
    assert len({each.observation_id for each in heard}) == 1

    desk.report(replace(state('a', Colour.RED, acknowledged=(heard[0].observation_id,)),
                        findings=Findings(walking=False)))
    assert 'walk' in desk.detail.findings.text()
    assert not desk.board.banner.isVisible()
    assert 'Confirmed' in desk.detail.receipts.text()


def test_someone_without_a_patch_can_be_added_and_their_text_stays_text(desk):
    newest = listen_for_observations(desk)
    name = '<b>R&D</b> 山田'
    desk.board.search.setText(name)
    desk.board.add_button.click()
    desk.send(walking='Yes')
    assert newest().casualty_id == name
    assert desk.form.send_button.shortcut().isEmpty()

    desk.report(state(name, reason='<img src=x>\x1b[2J'))
    assert desk.highlighted() == [name]
    tip = QtGui.QTextDocument()
    tip.setHtml(desk.table.model().index(0, casualty_table.ID).data(Qt.ItemDataRole.ToolTipRole))
    assert tip.toPlainText() == f'{name}: YELLOW\n<img src=x>\\x1b[2J'
    assert {label.textFormat() for label in desk.board.findChildren(QtWidgets.QLabel)} == {
        Qt.TextFormat.PlainText}
    assert desk.board.title.text() == '<i>SIMULATED</i>'


def test_it_takes_only_the_selected_casualtys_ecg_and_only_while_selected(desk):
    publisher = desk.ros.publisher(msg.Ecg, 'ecg', subscribers=0)
    desk.report(state('A1'), state('BA1'))
    assert not publisher.get_subscription_count()
    desk.pick('A1')

    def drawn():
        for name, first, rate_hz, value in (('A1', 0, 250, 1), ('BA1', 50, 250, 2),
                                            ('A1', 100, math.nan, 3), ('A1', 150, 250, 4)):
            publisher.publish(fill_ecg(msg.Ecg(), EcgChunk(name, 0, first, rate_hz,
                                                           np.full(50, value), lead_off=True)))
        values = desk.detail.ecg.picture.y
        return {1, 4} <= set(values) and set(values[np.isfinite(values)])
    assert desk.wait_for(drawn) == {1, 4}
    assert desk.detail.ecg.picture.warning == 'The patch is off the skin'
    desk.pick('BA1')
    assert not len(desk.detail.ecg.picture.y)
    desk.key(desk.board, Qt.Key.Key_Escape)
    desk.wait_for(lambda: not publisher.get_subscription_count())


def test_in_a_narrow_dock_the_casualty_takes_the_lists_place(desk):
    desk.report(state('a'))
    desk.pick('a')
    assert desk.table.isVisible()
    desk.board.resize(600, 450)
    desk.wait_for(lambda: desk.detail.isVisible() and not desk.table.isVisible())
    desk.detail.close_button.click()
    assert desk.table.isVisible()


@pytest.mark.parametrize('desk', [['--ros-args', '-p', 'use_sim_time:=true']], indirect=True)
def test_it_starts_afresh_when_a_replay_goes_back(desk):
    clock, message = desk.ros.publisher(Clock, '/clock', topics.reliable(1)), Clock()
    message.clock.sec = 1000
    desk.wait_for(lambda: clock.publish(message) or desk.board.node.now_s() == 1000)
    desk.report(replace(state('a'), reading_arrived_s=999.0))
    desk.pick('a')
    desk.send(walking='Yes')
    message.clock.sec = 10
    clock.publish(message)
    desk.wait_for(lambda: not desk.rows())
    assert not desk.board.node.unconfirmed()
    assert not len(desk.detail.trends[0].picture.y)


def test_it_stops_quietly_when_ros_ends_under_it(desk):
    desk.report(state('a', Colour.RED))
    rclpy.shutdown()
    desk.wait_for(lambda: not desk.board.isEnabled())
    assert not desk.table.isVisible()
    assert 'ROS has stopped' in desk.board.banner.text()


@pytest.mark.parametrize('width', [600, 1360])
def test_reasons_are_whole_at_any_width(desk, width):
    reason = 'possible ventricular fibrillation: check the pulse; ' * 4 + 'the end'
    desk.board.resize(width, 450)
    desk.report(state('A1', reason=reason), state('A2'))
    box, lines = desk.table.reason_at(0)
    metrics = desk.table.fontMetrics()
    assert ' '.join(lines) == reason
    assert max(map(metrics.horizontalAdvance, lines)) <= box.width()
    assert len(lines) * metrics.lineSpacing() <= box.height()
    assert desk.table.viewport().rect().contains(box)
    assert '0, 100' in desk.rows()[0]


def test_a_new_red_from_an_earlier_release_sounds(desk, monkeypatch):
    monkeypatch.setattr(board_widget, 'SOUND_PERIOD_S', 1e6)
    sounded = []
    desk.board.alarm.sounded.connect(lambda: sounded.append(True))
    for colour, reason, count in ((Colour.YELLOW, 'a', 0), (Colour.RED, 'a', 1),
                                  (Colour.RED, 'b', 1), (Colour.GREEN, 'a', 1),
                                  (Colour.RED, 'a', 2)):
        desk.report(state('A1', colour, reason))
        assert len(sounded) == count


def test_an_id_in_the_wrong_case_gets_a_suggestion(desk):
    desk.report(state('A1'), state('A10'))
    desk.board.search.setText('a1')
    assert 'Did you mean A1?' in desk.board.footer.text()
    desk.key(desk.board.search, Qt.Key.Key_Return)
    assert desk.board.node.watched_id == 'A1'


def test_the_board_silences_and_withdraws_for_everyone(desk):
    states = desk.ros.listen(msg.TriageState, 'triage/state')
    desk.ros.start('triage_node')
    desk.board.observer.setText('lead')
    desk.board.select('A1')
    desk.send(override_colour='Red', note='burns')
    desk.wait_for(desk.board.silence_button.isEnabled)
    assert states[-1].detail.triage.reason == 'set to red by a responder (burns)'
    desk.board.silence_button.click()
    assert not desk.board.silence_button.isEnabled()
    desk.wait_for(lambda: [each.silenced_by for each in states[-1].alarms] == ['lead'])
    history = desk.detail.observations
    desk.wait_for(lambda: history.choice.count() == 3)
    assert not history.button.isEnabled()
    history.choice.setCurrentIndex(2)
    desk.send(walking='No')  # which pushes the chosen line down
    desk.wait_for(lambda: history.choice.count() == 4)
    assert history.choice.currentText().endswith('lead: set to red (burns)')
    history.button.click()
    desk.wait_for(lambda: states[-1].detail.triage.colour == msg.Triage.YELLOW)
    desk.wait_for(lambda: 'WITHDRAWN' in history.choice.itemText(4))


def test_it_shows_the_incident_and_who_should_leave_next(desk):
    desk.ros.start('triage_node', incident='Bridge Street', exercise=True)
    for words in ('T1 --pulse no', 'T2 --bleeding yes --treatment tourniquet',
                  'T3 --walking yes --departure M4 City'):
        child = desk.ros.run('edr', 'observe', *words.split())
        desk.wait_for(lambda child=child: not child.running)
    desk.wait_for(lambda: 'City: 1 green' in desk.board.title.text())
    assert 'EXERCISE: Bridge Street' in desk.board.title.text()
    assert desk.table.ids() == ['T1', 'T2']
    desk.board.to_leave.click()
    assert desk.table.ids() == ['T2', 'T1']
    assert 'tourniquet 0 min' in desk.rows()[0][casualty_table.REASON]
