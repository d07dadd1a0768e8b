"""Finding an incident again: to resume it, to warn of it, and to report on it."""
import pytest
from journals import START_S, recording, write_incident

from edr_ros.cli.main import main
from edr_ros.triage.incident.catalogue import Catalogue, living_count
from edr_ros.triage.observation import Colour, Findings


def journal(catalogue, name, at_s):
    with recording(catalogue.named(name)) as scene:
        scene.observe(at_s, 'a', findings=Findings(pulse=False))
    return catalogue.named(name)


def test_the_newest_incident_with_an_entry_in_the_last_hours_comes_first(tmp_path):
    catalogue = Catalogue.at(tmp_path)
    newer, older, _ = (journal(catalogue, *each) for each in (('a', 90), ('b', 60), ('c', 10)))
    with recording(catalogue.named('empty')):
        catalogue.note_launch(catalogue.named('empty'))
    assert catalogue.recent(START_S + 30) == [newer, older]
    assert catalogue.recent(START_S + 100) == Catalogue.at(tmp_path / 'absent').recent(0) == []


def test_the_order_of_launches_outranks_a_clock_that_started_anew(tmp_path):
    catalogue = Catalogue.at(tmp_path)
    first, second = journal(catalogue, 'first', 9000), journal(catalogue, 'second', 10)
    catalogue.note_launch(second)
    assert catalogue.recent(START_S) == [second, first]


def test_a_journal_that_cannot_be_read_is_not_passed_over(tmp_path):
    (tmp_path / 'a.db').write_bytes(b'not a database' * 100)
    assert Catalogue.at(tmp_path).recent(0) == [tmp_path / 'a.db']


def test_the_dead_and_the_discharged_are_not_counted_as_living(tmp_path):
    with recording(tmp_path / 'a.db') as scene:
        scene.observe(1, 'red', findings=Findings(pulse=False))
        scene.observe(2, 'black', override_colour=Colour.BLACK)
        scene.observe(3, 'gone', findings=Findings(walking=True), discharge=True)
    assert living_count(tmp_path / 'a.db') == 1


@pytest.mark.parametrize('by_flag', [False, True])
def test_a_report_takes_an_incidents_name(tmp_path, monkeypatch, capsys, by_flag):
    write_incident(tmp_path / 'edr_ros/bridge 2.db')
    (tmp_path / 'bridge 2').mkdir()  # its bag
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv('ROS_HOME', str(tmp_path / 'other' if by_flag else tmp_path))
    flag = ['--journal-dir', 'edr_ros'] * by_flag
    assert main(['report', 'bridge 2', *flag]) == 0
    assert 'unstuck' in capsys.readouterr().out
    assert main(['report', 'bridge 3', *flag]) == 2
    assert "Did you mean 'bridge 2'" in capsys.readouterr().err
