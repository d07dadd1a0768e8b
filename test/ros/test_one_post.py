"""A second triage, a monitor that restarts in a gap, and robots with frames of their own."""
import math

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from sensor_msgs.msg import NavSatFix
from views.web.conftest import post  # noqa: F401 (a fixture)

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.triage.places.geodesy import Place, east_north_of, moved

ORIGIN = Place(47.0, 8.0)


def test_a_second_triage_stands_by_and_no_subscriber_hears_it(post, tmp_path):  # noqa: F811
    post.breathe('A1', 18)
    post.observe('A1', pulse=False)
    heard = post.ros.listen(msg.Triage, 'triage')
    second = post.ros.start('triage_node', journal=str(tmp_path / 'mistake.db'))
    post.ros.wait_for(lambda: post.breathe('A1', 18) or 'standing by' in second.output())
    post.ros.wait_for(lambda: 'a second triage_node' in ''.join(post.overview()['problems']))
    assert {each.colour for each in heard} == {msg.Triage.RED}
    assert not (tmp_path / 'mistake.db').stat().st_size
    refused = post.ros.run('edr', 'promote')
    assert post.ros.wait_for_exit(refused) == 2
    assert 'the post is running' in refused.output()


def test_a_monitor_that_is_killed_in_a_gap_keeps_its_alarms(ros, tmp_path):
    (tmp_path / 'scene.yaml').write_text(
        '{duration_s: 70, casualties: [{id: A1, events: [{at_s: 30, fibrillation: yes}]}]}')
    spool, readings = tmp_path / 'spool.jsonl', ros.listen(msg.BreathingRate, 'breathing_rate')
    monitor = ros.start('monitor_node', spool=str(spool), reliable=True)
    simulator = ros.start('simulator_node', scenario=str(tmp_path / 'scene.yaml'), speed=20.0,
                          wait_s=60.0)
    ros.wait_for(lambda: not simulator.running and readings and readings[-1].ecg_time_s >= 60
                 and spool.exists() and len(spool.read_text().splitlines()) >= len(readings))
    monitor.process.kill()
    ros.start('monitor_node', spool=str(spool))
    triage = ros.start('triage_node')
    ros.wait_for(lambda: 'A1 is red' in triage.output() and not spool.exists())


def test_here_is_at_the_robot_that_is_named_and_each_frame_is_on_the_map(post):  # noqa: F811
    ros = post.ros
    post.restart(datum='47.0, 8.0', x_axis_bearing_deg=90.0)
    for name, bearing in (('r1', -1.0), ('r2', 0.0)):
        ros.start('triage_node', '-r', f'__node:=standby_{name}', standby=True, robot=name,
                  x_axis_bearing_deg=bearing)
    parked = PoseWithCovarianceStamped()
    parked.header.frame_id, parked.header.stamp.sec, parked.pose.pose.position.x = 'map', 1, 7.0
    ros.node.create_publisher(type(parked), 'r1/pose', topics.kept(1)).publish(parked)
    poses, fixes = ros.publisher(PoseStamped, 'r2/pose'), ros.publisher(NavSatFix, 'r2/fix')
    pose, fix, place = PoseStamped(), NavSatFix(), moved(ORIGIN, 138 + 10j)
    pose.header.frame_id, pose.pose.position.x = 'r2/map', 10.0  # its x points north
    fix.latitude, fix.longitude, fix.status.status = place.latitude_deg, place.longitude_deg, 0

    def report():
        pose.header.stamp = fix.header.stamp = ros.node.get_clock().now().to_msg()
        poses.publish(pose)
        fixes.publish(fix)
    ros.node.create_timer(0.2, report)
    post.observe('early', position={'x': 20, 'y': 5, 'frame_id': 'r2/map'})
    ros.wait_for(lambda: [(each['name'], each['frame_id']) for each in post.overview()['robots']]
                 == [('r1', 'map'), ('r2', 'map')])
    status, answer = post.ask('observations', {'casualty_id': 'A1', 'here': True})
    assert (status, answer['error']) == (409, 'say at which robot: r1, r2')
    post.observe('A1', here=True, robot='r1')
    post.observe('A2', here=True, robot='r2')
    there = moved(ORIGIN, -30 + 40j)
    post.observe('A3', position={'latitude': there.latitude_deg, 'longitude': there.longitude_deg})
    post.restart()
    for name, point in {'A1': 7, 'A2': 138 + 10j, 'A3': -30 + 40j, 'early': 133 + 20j}.items():
        found = post.until(name)['position']
        assert found['frame_id'] == 'map'
        assert complex(found['x'], found['y']) == pytest.approx(point, abs=0.05)
        assert east_north_of(ORIGIN, Place(found['latitude'], found['longitude'])
                             ) == pytest.approx(point, abs=0.05)


def test_a_pose_topic_that_two_robots_share_places_nobody(post):  # noqa: F811
    publishers = [post.ros.node.create_publisher(PoseStamped, 'pose', 1) for _ in range(2)]

    def refusal():
        publishers[0].publish(PoseStamped())
        post.ros.spin(0.2)
        return post.ask('observations', {'casualty_id': 'A1', 'here': True})[1].get('error', '')
    post.ros.wait_for(lambda: 'any robot may be publishing /pose' in refusal())


@pytest.mark.parametrize('topic', ['/tf_static', '/tf'])
def test_tf_brings_a_frame_onto_the_map(post, topic):  # noqa: F811
    tf = pytest.importorskip('tf2_msgs.msg', reason='tf2_msgs is not in the ROS wheels')
    from geometry_msgs.msg import TransformStamped
    link = TransformStamped(child_frame_id='r2/map')
    link.header.frame_id, link.transform.translation.x = 'map', 100.0
    link.transform.rotation.z = link.transform.rotation.w = math.sqrt(0.5)
    publisher = post.ros.node.create_publisher(tf.TFMessage, topic, topics.kept(1))
    post.ros.node.create_timer(0.2, lambda: publisher.publish(tf.TFMessage(transforms=[link])))
    post.observe('A1', position={'x': 10, 'y': 0, 'frame_id': 'r2/map'})
    post.until('A1', position={'x': 100, 'y': 10, 'z': 0, 'frame_id': 'map'})


def test_among_several_robots_the_plain_pose_is_nobodys(post):  # noqa: F811
    publisher = post.ros.publisher(PoseStamped, 'pose')

    def status():
        publisher.publish(PoseStamped())
        post.ros.spin(0.2)
        return post.ask('observations', {'casualty_id': 'A1', 'here': True})[0]
    post.restart(robot='r1')
    post.web.stop()
    post.start_web(robot='r1')
    post.ros.wait_for(lambda: status() == 200)
    post.ros.start('monitor_node', '-r', '__ns:=/r2')
    post.ros.wait_for(lambda: status() == 409)
