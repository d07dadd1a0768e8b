"""Bags that `write_bag` makes, and bags as recorders leave them."""
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
import yaml
from bag_files import CHUNKS, EVENTS, SEEN, START_S, assert_holds, messages_of, record
from rosbags.rosbag2 import CompressionMode

from edr_ros.errors import InputError
from edr_ros.recordings import open_source
from edr_ros.recordings.bags.bag_writer import write_bag
from edr_ros.recordings.bags.typestore import ECG_TYPE
from edr_ros.sensors.simulation.playback import due_s

STORAGES = ['sqlite3', 'mcap']


@pytest.mark.parametrize(('name', 'storage'), [
    ('bag', None), ('bag', 'mcap'), ('one.mcap', None), ('one.db3', None),
    ('ward #3, 50%?', None), ('run #2.db3', None)])
def test_a_written_bag_gives_its_events_back(tmp_path, name, storage):
    folder = tmp_path / 'a#b'
    folder.mkdir()
    written = write_bag(EVENTS, folder / name, storage=storage, namespace='/robot')
    assert (written.message_count, written.casualty_count, written.duration_s) == (31, 1, 6)
    assert_holds(folder / name)
    assert [*tmp_path.iterdir(), *folder.iterdir()] == [folder, folder / name]


@pytest.mark.parametrize('storage', STORAGES)
def test_the_metadata_is_what_humble_and_later_can_parse(tmp_path, storage):
    write_bag(EVENTS, tmp_path / 'bag', storage=storage)
    info = yaml.safe_load((tmp_path / 'bag/metadata.yaml').read_text())
    info = info['rosbag2_bagfile_information']
    assert (info['version'], info['storage_identifier']) == (8, storage)
    assert (tmp_path / 'bag' / info['relative_file_paths'][0]).is_file()
    topics = {}
    for entry in info['topics_with_message_count']:
        topic = entry['topic_metadata']
        (qos,) = yaml.safe_load(topic['offered_qos_profiles'])  # text, with rmw's numbers
        assert topic['type_description_hash'].startswith('RIHS01_')
        topics[topic['name']] = (entry['message_count'], qos['reliability'], qos['durability'])
    assert topics == {'/ecg': (30, 1, 2), '/observations': (1, 1, 1)}


@pytest.mark.parametrize('make', [lambda path: path.mkdir(), lambda path: path.touch(),
                                  lambda path: path.symlink_to('nowhere')])
def test_nothing_is_overwritten(tmp_path, make):
    make(tmp_path / 'bag')
    with pytest.raises(InputError, match='exists already'):
        write_bag(EVENTS, tmp_path / 'bag')


@pytest.mark.parametrize('storage', STORAGES)
@pytest.mark.parametrize('failure', [InputError, KeyboardInterrupt])
def test_a_failure_leaves_no_half_bag(tmp_path, storage, failure):
    def events():
        yield from CHUNKS
        raise failure('stopped')
    with pytest.raises(failure, match='stopped'):
        write_bag(events(), tmp_path / 'bag', storage=storage)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(('events', 'name', 'storage', 'cause'), [
    ([], 'bag', None, 'nothing to write'),
    (EVENTS, 'absent/bag', None, 'cannot write the bag: No such file'),
    (EVENTS, 'bag.mcap', 'sqlite3', 'cannot have the storage')])
def test_a_bag_that_cannot_be_written_says_why(tmp_path, events, name, storage, cause):
    with pytest.raises(InputError, match=cause):
        write_bag(events, tmp_path / name, storage=storage)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(('storage', 'compression'), [
    ('mcap', 'STORAGE'), ('mcap', 'FILE'), ('sqlite3', 'FILE'), ('sqlite3', 'MESSAGE')])
def test_a_compressed_bag_is_read(tmp_path, storage, compression):
    assert_holds(record(tmp_path / 'bag', messages_of(EVENTS), storage,
                        CompressionMode[compression]))


def test_other_topics_are_left_out(tmp_path):
    others = [('/triage', 'std_msgs/msg/String', 0.0, b'not read'),
              *(('/debug/copy', *rest) for _, *rest in messages_of(CHUNKS))]
    assert_holds(record(tmp_path / 'bag', [*others, *messages_of(EVENTS, '/a/b')], 'sqlite3'))


def test_a_remapped_topic_is_found_by_its_type(tmp_path):
    remapped = [('/patches', *rest) for _, *rest in messages_of(CHUNKS)]
    assert_holds(record(tmp_path / 'bag', remapped), CHUNKS)


def test_the_parts_of_a_bag_without_metadata_are_read_in_time_order(tmp_path):
    (tmp_path / 'bag').mkdir()
    for name, events in (('bag_9', EVENTS[:10]), ('bag_10', EVENTS[10:])):
        shutil.move(record(tmp_path / name, messages_of(events)) / f'{name}.mcap',
                    tmp_path / 'bag')
    assert_holds(tmp_path / 'bag')


def test_metadata_that_disagrees_with_the_storage_hides_no_message(tmp_path):
    write_bag(EVENTS, tmp_path / 'bag')
    metadata = tmp_path / 'bag/metadata.yaml'
    metadata.write_text(metadata.read_text().replace('1000', '10'))
    assert_holds(metadata)


def test_humbles_schema_without_hashes_or_definitions_is_read(tmp_path):
    write_bag(EVENTS, tmp_path / 'old.db3')
    with closing(sqlite3.connect(tmp_path / 'old.db3')) as database:
        database.executescript('UPDATE schema SET schema_version = 3; '
                               'DROP TABLE message_definitions')
    assert_holds(tmp_path / 'old.db3')


@pytest.mark.parametrize('stamp_s', [-START_S, -5000.0, 5000.0], ids=['zero', 'behind', 'ahead'])
def test_wrong_stamps_give_way_to_the_time_of_arrival(tmp_path, stamp_s):
    stamped = messages_of(replace(event, time_s=stamp_s) for event in EVENTS)
    assert_holds(record(tmp_path / 'bag', [
        (topic, type_name, due_s(event), data)
        for (topic, type_name, _, data), event in zip(stamped, EVENTS, strict=True)]))


def test_a_late_observation_keeps_the_time_when_it_was_seen(tmp_path):
    ((topic, type_name, _, data),) = messages_of([SEEN])
    path = record(tmp_path / 'bag', [*messages_of(CHUNKS), (topic, type_name, 7.0, data)])
    assert_holds(path, [*CHUNKS, SEEN])


def test_bad_messages_are_skipped_and_counted(tmp_path, caplog):
    bad = [*messages_of([replace(CHUNKS[3], sample_rate_hz=5.0)]), ('/ecg', ECG_TYPE, 3, b'junk')]
    assert_holds(record(tmp_path / 'bag', [*messages_of(EVENTS), *bad], 'sqlite3'))
    assert caplog.messages[0].startswith('skipping a message on ecg')
    assert caplog.messages[1] == 'skipped 2 bad messages in all'


@pytest.mark.parametrize('storage', STORAGES)
def test_another_definition_of_the_message_is_refused(tmp_path, storage):
    path = record(tmp_path / 'bag', messages_of(CHUNKS), storage, msgdef='float64[] volts',
                  rihs01='RIHS01_' + '0' * 64)
    with pytest.raises(InputError, match='another definition of edr_ros/msg/Ecg'):
        open_source(path)


def test_a_bag_without_ecg_lists_what_it_has(tmp_path):
    path = record(tmp_path / 'bag', [('/polar', 'geometry_msgs/msg/Vector3Stamped', 0, b'')])
    with pytest.raises(InputError, match=r'/polar \(geometry_msgs.*adapter_node'):
        open_source(path)


def test_a_missing_part_is_named(tmp_path):
    write_bag(EVENTS, tmp_path / 'bag')
    (tmp_path / 'bag/bag.db3').unlink()
    with pytest.raises(InputError, match=r'bag\.db3 is missing'):
        open_source(tmp_path / 'bag')
