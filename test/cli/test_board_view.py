import io
import os
import pty
from dataclasses import replace

from edr_ros import Reading, Status
from edr_ros.cli.board_view import TerminalBoard
from edr_ros.monitor.motion.state import Activity, Motion
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour, Position
from edr_ros.triage.protocol import Protocol


def state(casualty_id, colour=Colour.YELLOW, rate=18.0, reason='why', **fields):
    return CasualtyState(casualty_id, Assessment(colour, True, False, reason),
                         reading=Reading(5, Status.OK, rate, 80), **fields)


def test_without_a_terminal_only_changes_are_printed():
    stream = io.StringIO()
    board = TerminalBoard('title', stream)
    for each in (state('a'), state('a', rate=19), state('a', Colour.RED, 36)):
        board.show([each])
    assert [line.split()[2:] for line in stream.getvalue().splitlines()] == [
        ['YELLOW?', 'a', '18.0', '80', 'why'], ['RED?', 'a', '36.0', '80', 'why']]


def test_a_small_terminal_says_how_many_do_not_fit():
    board = TerminalBoard('title', io.StringIO())
    board.show([state(f'c{index}', reason='word ' * 30) for index in range(50)]
               + [state('gone', discharged=True)])
    lines = board.lines(79, 24)
    assert (len(lines), lines[1], lines[-3]) == (24, '50 yellow', '... and 33 more')
    assert max(map(len, lines)) <= 79


def test_odd_ids_stay_text_and_stay_apart():
    board = TerminalBoard('title', io.StringIO())
    board.show([state('\x1b[2J'), state('x' * 100 + '1'), state('x' * 100 + '2'),
                state('傷' * 40)])
    rows = board.lines(100)[4:8]
    assert '\x1b' not in ''.join(rows)
    assert len(set(rows)) == 4


def test_a_row_shows_the_position_a_child_and_movement():
    board = TerminalBoard('title', io.StringIO())
    board.show([CasualtyState(
        'a', Assessment(Colour.YELLOW, False, False, 'why', protocol=Protocol.JUMPSTART),
        reading=Reading(5, Status.OK, 34, 120, motion=Motion(Activity.MOVING)),
        position=Position(4.26, -130.4))])
    assert board.lines(100)[4].endswith('120  4.3, -130  [child, moving] why')


def test_a_terminal_rings_once_for_each_alarm_that_is_not_silenced():
    screen, terminal = pty.openpty()
    with open(terminal, 'w') as stream:
        board = TerminalBoard('title', stream)
        first, second = (Alarm('apnoea', 'apnoea', at_s, at_s) for at_s in (1.0, 90.0))
        for alarms in ((), (replace(first, silenced_s=2.0),), (second,), (second,)):
            board.show([state('a', Colour.RED, alarms=alarms)])
        print('end', file=stream, flush=True)
        shown = b''
        while b'end' not in shown:
            shown += os.read(screen, 10_000)
    os.close(screen)
    assert shown.count(b'\a') == 1
