"""Runs the installed nodes as child processes on a private domain, without `ros2 launch`.

The demo, the tests and the benchmarks use it, so that simulated casualties never reach a real
system, and so that they work where only the ROS wheels are installed.
"""
from __future__ import annotations

import contextlib
import ctypes
import json
import os
import signal
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from ament_index_python import PackageNotFoundError, get_package_prefix

from edr_ros.errors import InputError
from edr_ros.ros.launching.plan import PACKAGE, PlannedNode

DOMAINS = range(60, 100)  # away from the low numbers that people pick, and below ephemeral ports
STOP_S = 10.0
_PR_SET_PDEATHSIG = 1


@contextlib.contextmanager
def private_domain() -> Iterator[dict[str, str]]:
    """The environment variables for a ROS domain on this machine that no other run is using."""
    for domain in DOMAINS:
        if str(domain) == os.environ.get('ROS_DOMAIN_ID'):
            continue
        with socket.socket(socket.AF_UNIX) as claim:
            try:
                claim.bind(f'\0edr_ros_domain_{domain}')  # freed however the process ends
            except OSError:
                continue
            variables = {'ROS_DOMAIN_ID': str(domain), 'ROS_STATIC_PEERS': '',
                         'ROS_DISCOVERY_SERVER': '', 'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'}
            if os.environ.get('ROS_DISTRO') == 'humble':  # which has no discovery range
                variables['ROS_LOCALHOST_ONLY'] = '1'
            yield variables
            return
    raise InputError(f'all the private ROS domains, {DOMAINS[0]} to {DOMAINS[-1]}, are in use')


def node_command(executable: str, parameters: Mapping[str, object] | None = None,
                 ros_args: Sequence[str] = (), package: str = PACKAGE) -> list[str]:
    """The command line of an installed node."""
    try:
        path = Path(get_package_prefix(package), 'lib', package, executable)
    except PackageNotFoundError:
        raise InputError(f'the ROS package {package} is not installed') from None
    command = [str(path), '--ros-args']
    for name, value in (parameters or {}).items():
        command += ['-p', f'{name}:={json.dumps(value, ensure_ascii=False)}']  # JSON is YAML
    return [*command, *ros_args]


def parameters_file(node: PlannedNode, scratch: Path) -> str:
    """Write a node's own parameters into `scratch`, as JSON, which quotes all text."""
    # Only values that are filed under the node's full name are sure to win over the parameter
    # file's, and a command line cannot give that name.
    full_name = f'{node.namespace.rstrip("/")}/{node.executable}'
    with tempfile.NamedTemporaryFile('w', encoding='utf-8', suffix='.yaml', dir=scratch,
                                     delete=False) as given:
        json.dump({full_name: {'ros__parameters': node.parameters}}, given, ensure_ascii=False)
    return given.name


def planned_command(node: PlannedNode, scratch: Path) -> list[str]:
    """The command line of a node in a plan. It writes a file into `scratch`."""
    ros_args = ['-r', f'__ns:={node.namespace}']
    for path in filter(None, (node.parameter_file, parameters_file(node, scratch))):
        ros_args += ['--params-file', path]
    for source, target in node.remappings:
        ros_args += ['-r', f'{source}:={target}']
    path, *words = node_command(node.executable, ros_args=ros_args, package=node.package)
    return [path, *node.arguments, *words]


def ending_with_parent() -> Callable[[], object]:
    """A `preexec_fn` for a process that must not outlive the one that starts it."""
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))


class ChildProcess:
    """A process that ends with its parent, and whose output is kept."""

    def __init__(self, command: Sequence[str],
                 environment: Mapping[str, str] | None = None) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this object)
        self.process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=self._log, stderr=subprocess.STDOUT,
            env={**os.environ, **(environment or {})}, preexec_fn=ending_with_parent())

    @property
    def running(self) -> bool:
        """Whether the process is still there."""
        return self.process.poll() is None

    def output(self) -> str:
        """All that the process has printed."""
        descriptor = self._log.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors='replace')

    def stop(self) -> int:
        """Interrupt the process, kill it if it does not end, and return its exit code."""
        self.process.send_signal(signal.SIGINT)
        try:
            return self.process.wait(STOP_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def close(self) -> None:
        """Stop the process, and let go of its output."""
        self.stop()
        self._log.close()
