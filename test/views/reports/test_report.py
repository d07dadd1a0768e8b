"""`edr report` as text and CSV."""
import csv
import io
import time

import pytest
from journals import START_S, recording, write_incident

from edr_ros.cli.main import main
from edr_ros.monitor.status import Status
from edr_ros.triage.observation import Findings
from edr_ros.views.wording import age

HOSTILE = '=cmd|x\x1b[2J\nRED: fake;@SUM(1) 傷者'


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    """Two hours east of UTC, ten minutes after the start."""
    with monkeypatch.context() as patch:
        patch.setenv('TZ', 'TEST-2')
        patch.setattr(time, 'time', lambda: START_S + 600)
        time.tzset()
        yield
    time.tzset()


@pytest.fixture(scope='module')
def journal(tmp_path_factory):
    return write_incident(tmp_path_factory.mktemp('report') / 'incident.db')


@pytest.fixture
def report(capsys):
    def run(*arguments, code=0):
        assert main(['report', *map(str, arguments)]) == code
        return capsys.readouterr()[1 if code else 0]
    return run


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_most_urgent_come_first_and_the_discharged_last(journal, report):
    assert [(row['casualty_id'], row['colour'], row['discharged'])
            for row in rows(report(journal, '--format', 'csv'))] == [
        ('fast', 'red', 'false'), ('new', 'unknown', 'false'), ('unheard', 'yellow', 'false'),
        ('unstuck', 'yellow', 'false'), ('walker', 'green', 'false'), ('evacuated', 'red', 'true')]
    assert '1 red, 1 unknown, 2 yellow, 1 green, 1 discharged' in report(journal)


def test_a_handover_dates_everything(journal, report):
    text = report(journal, '--casualty-id', 'fast', '--part', 'handover')
    assert 'NOT CURRENT' in text
    assert text.endswith("""RED: fast
  Since      2026-01-01 14:00:55+02:00 (9 min 5 s ago)
  Reason     breathing rate is above 30
  Protocol   START
  Breathing  was 36.4 a minute at 2026-01-01 14:00:55+02:00 (9 min 5 s ago)
  Heart      was 120 a minute at 2026-01-01 14:00:55+02:00 (9 min 5 s ago)
  Finding    not walking, at 2026-01-01 14:00:13+02:00 (9 min 47 s ago) by medic 2
  Finding    counted 20 breaths a minute, at 2026-01-01 14:00:13+02:00 (9 min 47 s ago) by medic 2
  Note       2026-01-01 14:00:13+02:00 by medic 2: tourniquet, left leg
  Alarm      fast breathing, from 2026-01-01 14:00:55+02:00; not silenced; not ended
  Position   x 3.0 m, y -4.0 m, z 0.0 m in map
""")


@pytest.mark.parametrize(('casualty_id', 'status'), [('unstuck', 'lead_off'),
                                                     ('unheard', 'signal_lost')])
def test_a_rate_from_before_a_fault_is_not_given_as_current(journal, report, casualty_id, status):
    text = report(journal, '--casualty-id', casualty_id)
    assert 'Breathing  NO RATE; earlier it was' in text
    assert 'Unchecked  walking, perfusion, mind' in text
    [row] = rows(report(journal, '--casualty-id', casualty_id, '--format', 'csv'))
    assert (row['status'], row['breaths_age_s']) == (status, '595')
    assert row['status_time'] > row['breaths_time']


def test_an_observation_does_not_make_a_reading_younger(tmp_path, report):
    with recording(tmp_path / 'j') as scene:
        scene.read(5, 'A', Status.OK, 18.0, 80.0)
        scene.observe(15, 'A', findings=Findings(walking=False))
    assert rows(report(tmp_path / 'j', '--format', 'csv'))[0]['breaths_age_s'] == '595'


def test_the_timeline_is_in_the_order_in_which_things_were_seen(journal, report):
    timeline = rows(report(journal, '--format', 'csv', '--part', 'timeline'))
    assert [row['time'] for row in timeline] == sorted(row['time'] for row in timeline)
    colours = [row['colour'] for row in timeline if row['casualty_id'] == 'fast' and row['colour']]
    assert (colours[0], colours[-1]) == ('yellow', 'red')
    assert ('14:00:20+02:00  evacuated  observed (arrived 2026-01-01 14:01:40+02:00): '
            'no pulse felt, discharged') in report(journal, '--part', 'timeline')


def test_late_observations_and_returns_are_as_triage_had_them(tmp_path, report):
    with recording(tmp_path / 'j') as scene:
        scene.observe(20, 'A', findings=Findings(pulse=False), discharge=True)
        scene.observe(21, 'A', seen_s=10, findings=Findings(pulse=True))
        [row] = rows(report(tmp_path / 'j', '--format', 'csv'))  # while it is being written
        assert (row['findings'], row['discharged']) == (
            '2026-01-01T14:00:20+02:00 no pulse felt', 'true')
        scene.read(30, 'A', Status.FIBRILLATION)
        [row] = rows(report(tmp_path / 'j', '--format', 'csv'))
        assert (row['colour'], row['discharged']) == ('red', 'false')


def test_users_text_stays_text(tmp_path, report):
    with recording(tmp_path / 'j') as scene:
        scene.observe(1, HOSTILE, observer=HOSTILE, note=HOSTILE)
    text = report(tmp_path / 'j')
    assert '傷者' in text
    assert '\x1b' not in text
    assert '\nRED' not in text
    for part in ('handover', 'timeline'):
        table = report(tmp_path / 'j', '--format', 'csv', '--part', part)
        for delimiter in ',;':
            cells = [cell for row in csv.reader(io.StringIO(table), delimiter=delimiter)
                     for cell in row]
            assert not any(cell.lstrip().startswith(tuple('=+-@')) for cell in cells)


def test_a_file_is_private_and_overwrites_nothing(journal, report, tmp_path):
    output = tmp_path / 'handover.csv'
    assert '6 casualties' in report(journal, '--format', 'csv', '--output', output)
    assert output.stat().st_mode & 0o777 == 0o600
    assert rows(output.read_text('utf-8-sig'))[0]['y_m'] == '-4.0'
    before = journal.read_bytes()
    assert 'nothing is overwritten' in report(journal, '--output', journal, code=2)
    assert journal.read_bytes() == before
    assert 'cannot write' in report(journal, '--output', tmp_path / 'absent' / 'a', code=2)


def test_an_empty_journal_says_so(tmp_path, report):
    with recording(tmp_path / 'j'):
        assert 'no entries' in report(tmp_path / 'j')
        assert rows(report(tmp_path / 'j', '--format', 'csv')) == []


def test_bad_input_is_named(journal, report, tmp_path):
    assert 'no such file' in report(tmp_path / 'absent', code=2)
    assert 'cannot be read as an incident journal' in report(__file__, code=2)
    assert "Did you mean 'fast'" in report(journal, '--casualty-id', 'fsat', code=2)
    assert '--part' in report(journal, '--format', 'fhir', '--part', 'timeline', code=2)


@pytest.mark.parametrize(('age_s', 'words'), [
    (-1, '0 s ago'), (59.6, '1 min 0 s ago'), (7260, '2 h 1 min ago'), (90_000, '1 d 1 h ago'),
    (-60, 'age unknown: the clocks disagree')])
def test_ages(age_s, words):
    assert age(age_s) == words
