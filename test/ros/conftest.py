"""The `ros` fixture: the installed executables, and a real node of the test's own, over DDS."""
import itertools
import os
import signal
import time

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from edr_ros.ros import topics
from edr_ros.ros.processes import ChildProcess, node_command, private_domain

PATIENCE_S = 60  # a bound on hanging, far above what anything takes; never a measure of speed
_numbers = itertools.count()


class Ros:
    """Starts processes, and listens and publishes, on one private domain."""

    def __init__(self, environment):
        self.environment = environment
        self.children = []
        self.context = rclpy.Context()
        rclpy.init(context=self.context, args=[], domain_id=int(environment['ROS_DOMAIN_ID']),
                   signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(f'test_{next(_numbers)}', context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)

    def run(self, *command, **environment):
        """Start any command; it is stopped when the test ends."""
        self.children.append(
            ChildProcess(list(map(str, command)), {**self.environment, **environment}))
        return self.children[-1]

    def start(self, executable, *ros_args, **parameters):
        """Start an installed node."""
        return self.run(*node_command(executable, parameters, ros_args))

    def listen(self, message_type, topic):
        """A list that fills with the topic's messages while the test waits."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, topics.reliable())
        return messages

    def publisher(self, message_type, topic, qos=None, subscribers=1):
        """A publisher, once that many subscribers have been found and have had time to find it."""
        publisher = self.node.create_publisher(message_type, topic, qos or topics.reliable())
        self.wait_for(lambda: publisher.get_subscription_count() >= subscribers)
        self.spin(0.5)
        return publisher

    def call(self, service_type, name, **fields):
        """A service's answer."""
        client = self.node.create_client(service_type, name)
        self.wait_for(client.service_is_ready)
        futures = []

        def answered():  # a request can be lost while the two ends are still finding each other
            futures.append(client.call_async(service_type.Request(**fields)))
            self.spin(0.2)
            return next((future.result() for future in futures if future.done()), None)
        return self.wait_for(answered)

    def wait_for(self, condition, timeout_s=PATIENCE_S):
        """Spin until the condition gives something true, and return that."""
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            assert time.monotonic() < deadline_s, 'gave up waiting.\n' + '\n'.join(
                f'--- {child.process.args}\n{child.output()[-3000:]}' for child in self.children)
            self._executor.spin_once(timeout_sec=0.02)
        return result

    def wait_for_exit(self, child, timeout_s=PATIENCE_S):
        """Spin until the process ends, and return its exit code."""
        self.wait_for(lambda: not child.running, timeout_s)
        return child.process.returncode

    def spin(self, duration_s):
        """Take messages for a while."""
        end_s = time.monotonic() + duration_s
        self.wait_for(lambda: time.monotonic() > end_s)

    def close(self):
        """Stop everything. No process may have printed a traceback."""
        for child in self.children:
            child.process.send_signal(signal.SIGINT)  # ros2 launch leaves orphans on SIGTERM
        for child in self.children:
            child.stop()
        outputs = [child.output() for child in self.children]
        for child in self.children:
            child.close()
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)
        for output in outputs:
            assert 'Traceback' not in output, output


@pytest.fixture
def ros(monkeypatch, tmp_path):
    with private_domain() as variables:
        for name, value in {**variables, 'ROS_HOME': os.fspath(tmp_path / 'ros_home')}.items():
            monkeypatch.setenv(name, value)
        running = Ros(variables)
        yield running
        running.close()
