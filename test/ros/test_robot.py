"""The robot's pose in, and where it should go out."""
import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped


def observe(ros, *arguments, meanwhile=lambda: None):
    child = ros.run('edr', 'observe', *arguments)
    ros.wait_for(lambda: meanwhile() or not child.running)
    return child.process.returncode, child.output()


def test_here_places_a_casualty_and_the_goal_moves_on_after_a_visit(ros):
    ros.start('triage_node', visit_s=1.0, goal_repeat_s=0.0)
    code, output = observe(ros, 'A1', '--here')
    assert (code, 'no pose has come' in output) == (2, True)

    robot, pose = ros.publisher(PoseWithCovarianceStamped, 'pose'), PoseWithCovarianceStamped()

    def move_to(x):
        pose.pose.pose.position.x = x
        robot.publish(pose)

    assert observe(ros, 'A1', '--here', '--pulse', 'no', meanwhile=lambda: move_to(10.0))[0] == 0
    assert observe(ros, 'B1', '--position', '-20', '0', '--pulse', 'no',
                   meanwhile=lambda: move_to(0.0))[0] == 0
    goals = ros.listen(PoseStamped, 'next_casualty')
    ros.wait_for(lambda: move_to(0.0) or goals)
    ros.wait_for(lambda: move_to(8.5) or len(goals) > 1)
    assert [(each.header.frame_id, each.pose.position.x, abs(each.pose.orientation.z))
            for each in goals] == [('map', 8.5, 0), ('map', -18.5, pytest.approx(1))]
    assert 'a1 is taken to be A1' in observe(ros, 'a1', '--walking', 'no')[1]
