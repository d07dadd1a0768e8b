"""Bags as the field leaves them: cut short, recorded in stretches, and with repeats."""
import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from bag_files import CHUNKS, EVENTS, SEEN, assert_holds, messages_of, record
from hypothesis import given
from hypothesis import strategies as st

from edr_ros.errors import InputError
from edr_ros.recordings import open_source
from edr_ros.recordings.bags import paths
from edr_ros.recordings.bags.archive import Archive
from edr_ros.recordings.bags.bag_writer import write_bag
from edr_ros.recordings.bags.replay_topics import choose
from edr_ros.triage.observation import Observation


@pytest.fixture(scope='module')
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp('whole') / 'whole.mcap'
    write_bag(EVENTS, path)
    return path


def accepted(*observations, namespace=''):
    return [(f'{topic}/accepted', *rest) for topic, *rest in messages_of(observations, namespace)]


@given(share=st.floats(0.2, 0.99), zeros=st.sampled_from([0, 0, 5000]))
def test_an_mcap_file_that_is_cut_anywhere_gives_all_that_came_before(whole, share, zeros):
    data, cut = whole.read_bytes(), whole.with_name('cut.mcap')
    size = round(share * len(data))
    cut.write_bytes(data[:size] + bytes(zeros))  # a file may have grown without being written
    everything, found = ([each.data for each in archive.messages(archive.counts)]
                         for archive in map(Archive, (whole, cut)))
    assert len(everything) == len(EVENTS)
    written = [each for each in everything if each in data[:size]]
    assert found[:len(written)] == written
    assert len(found) <= len(written) + bool(zeros)


def test_a_bag_that_is_cut_short_says_so(whole, tmp_path):
    (tmp_path / 'bag_0.mcap').write_bytes(whole.read_bytes()[:9000])
    (tmp_path / 'metadata.yaml').touch()
    assert 'bag_0.mcap is cut short' in open_source(tmp_path).notes[0]
    (tmp_path / 'bag_0.mcap').write_bytes(b'')
    with pytest.raises(InputError, match=r'holds no messages.*cut short'):
        open_source(tmp_path)


def test_sqlites_log_is_read_and_the_bag_is_left_as_it_is(tmp_path):
    write_bag(EVENTS[:10], tmp_path / 'live.db3')
    write_bag(EVENTS, tmp_path / 'all.db3')
    (tmp_path / 'bag').mkdir()
    with closing(sqlite3.connect(tmp_path / 'live.db3')) as database:
        database.executescript(f"""PRAGMA journal_mode = WAL; ATTACH '{tmp_path}/all.db3' AS later;
            DELETE FROM messages; INSERT INTO messages SELECT * FROM later.messages""")
        for name in ('live.db3', 'live.db3-wal'):
            shutil.copy(tmp_path / name, tmp_path / 'bag')
    before = {path: path.read_bytes() for path in (tmp_path / 'bag').iterdir()}
    assert_holds(tmp_path / 'bag')
    assert {path: path.read_bytes() for path in (tmp_path / 'bag').iterdir()} == before


def test_an_sqlite_file_without_its_end_gives_its_start(tmp_path):
    path = tmp_path / 'one.db3'
    write_bag(EVENTS * 20, path)
    path.write_bytes(path.read_bytes()[:path.stat().st_size // 2])
    source = open_source(path)
    assert 100 < len(list(source.events())) < 20 * len(EVENTS)
    assert 'cut short' in source.notes[0]


def test_stretches_are_read_in_order_even_if_the_clock_started_anew(tmp_path):
    bag = record(tmp_path / 'bag', messages_of(CHUNKS[:10]))
    record(paths.next_stretch(bag), messages_of(CHUNKS[10:20]))
    record(paths.next_stretch(bag), [(topic, kind, arrival_s - 9999, data) for topic, kind,
                                     arrival_s, data in messages_of(CHUNKS[20:])], 'sqlite3')
    source = open_source(bag)
    found = list(source.events())
    assert [each.first_sample for each in found] == [each.first_sample for each in CHUNKS]
    assert sorted(each.time_s for each in found) == [each.time_s for each in found]
    assert 'started 3 times' in source.notes[0]


def test_topics_that_were_written_one_after_another_are_put_in_order(tmp_path):
    assert_holds(record(tmp_path / 'bag', messages_of([*CHUNKS, SEEN]), 'sqlite3'))


def test_what_triage_accepted_counts_once_whatever_else_the_recorder_heard(tmp_path):
    first, second = (replace(SEEN, observation_id=name) for name in 'ab')
    bag = record(tmp_path / 'bag', [*messages_of(EVENTS), *accepted(first, second)], 'sqlite3')
    record(paths.next_stretch(bag), accepted(first, second))
    assert [each.observation_id for each in open_source(bag).events()
            if isinstance(each, Observation)] == ['a', 'b']


def test_a_bag_is_continued_while_it_is_recent(tmp_path):
    bag = tmp_path / 'bag'
    assert paths.to_continue(bag, 0) == bag
    os.utime(record(bag, messages_of(CHUNKS)) / 'bag.mcap', (100, 100))
    assert paths.to_continue(bag, 50) == bag
    assert paths.to_continue(bag, 150) == tmp_path / 'bag_2'
    record(tmp_path / 'bag_2', messages_of(CHUNKS))
    assert paths.to_continue(bag, 50) == tmp_path / 'bag_2'


def test_a_replay_finds_the_namespace_or_lists_them(tmp_path):
    messages = [*messages_of(CHUNKS, '/site/r1'), *accepted(SEEN, namespace='/site')]
    chosen = choose(Archive(record(tmp_path / 'one', messages)), '')
    assert [each.name for each in (*chosen.ecg, *chosen.observations)] == [
        '/site/r1/ecg', '/site/observations/accepted']
    both = Archive(record(tmp_path / 'two', [*messages, *messages_of(EVENTS, '/demo')]))
    assert [each.name for each in choose(both, 'demo').observations] == ['/demo/observations']
    with pytest.raises(InputError, match=r'several namespaces.*/demo, /site/r1'):
        choose(both, '')
