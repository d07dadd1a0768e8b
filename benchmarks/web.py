"""`web_node` under load: python -m benchmarks.web [--casualties 300] [--phones 20]

The real triage_node is sent made-up readings. One further phone never reads its stream.
"""
from __future__ import annotations

import argparse
import asyncio
import contextlib
import json
import os
import re
import socket
import tempfile
import time
import zlib
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np
import rclpy

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.processes import ChildProcess, node_command, private_domain

WARM_S, MEASURED_S = 10.0, 20.0


def cpu_s(child: ChildProcess) -> float:
    """All that a process has used."""
    fields = Path(f'/proc/{child.process.pid}/stat').read_text().rpartition(')')[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK')


async def send_readings(node: Any, count: int, sent_s: dict[tuple[str, float], float]) -> None:
    """One for each casualty every 5 s, with both rates changed."""
    publisher = node.create_publisher(msg.BreathingRate, topics.BREATHING_RATE, topics.reliable())
    started_s, random = time.monotonic(), np.random.default_rng(0)
    for number in range(10**9):
        step, index = divmod(number, count)
        await asyncio.sleep(started_s + 5 * number / count - time.monotonic())
        name, rate = f'{210330000000 + index}', int(random.integers(140, 240)) / 10
        sent_s[name, rate] = time.monotonic()
        publisher.publish(msg.BreathingRate(
            casualty_id=name, breaths_per_minute=rate, beats_per_minute=random.uniform(75, 90),
            ecg_time_s=5.0 * step))


async def phone(url: str, encoding: str, sent_s: dict[tuple[str, float], float],
                delays_s: list[float]) -> float:
    """The bytes a second of one stream, with its first snapshot."""
    total, text, end_s = 0, b'', time.monotonic() + MEASURED_S
    unpack = zlib.decompressobj(31).decompress if encoding == 'gzip' else bytes
    async with aiohttp.ClientSession(auto_decompress=False) as session, session.get(
            url, headers={'Accept-Encoding': encoding}) as response:
        while time.monotonic() < end_s:
            total += len(data := await response.content.readany())
            *events, text = (text + unpack(data)).split(b'\n\n')
            delays_s += [
                time.monotonic() - sent_s[name, fields['breaths_per_minute']] for event in events
                for name, fields in json.loads(event.partition(b'data: ')[2]).get(
                    'changes', {}).items() if fields.get('breaths_per_minute')]
    return total / MEASURED_S


async def measure(web: ChildProcess, casualties: int, phones: int) -> None:
    """Print the figures."""
    while not (link := re.search(r':(\d+)/#key=(\S+)', web.output())):
        await asyncio.sleep(0.1)
    route, sent_s, delays_s = f'/api/events?key={link[2]}', {}, []
    sender = asyncio.create_task(send_readings(rclpy.create_node('load'), casualties, sent_s))
    await asyncio.sleep(WARM_S)
    with socket.socket() as slow:
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        slow.connect(('127.0.0.1', int(link[1])))
        slow.sendall(f'GET {route} HTTP/1.1\r\nHost: post\r\n\r\n'.encode())
        before_s = cpu_s(web)
        *packed, plain = await asyncio.gather(*(
            phone(f'http://127.0.0.1:{link[1]}{route}', encoding, sent_s, delays_s)
            for encoding in ['gzip'] * phones + ['identity']))
    sender.cancel()
    print(f'{(cpu_s(web) - before_s) / MEASURED_S:.2f} of a core; delay {np.median(delays_s):.2f} '
          f's, at worst {max(delays_s):.2f} s; {np.mean(packed):.0f} bytes a second for a phone, '
          f'and {plain:.0f} without gzip')


def main() -> None:
    """Run it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--casualties', type=int, default=300)
    parser.add_argument('--phones', type=int, default=20)
    args = parser.parse_args()
    with (private_domain() as variables, tempfile.TemporaryDirectory() as folder,
          contextlib.ExitStack() as stack):
        os.environ.update(variables, ROS_HOME=folder)
        _, web = (stack.enter_context(contextlib.closing(ChildProcess(command))) for command in (
            node_command('triage_node'), node_command('web_node', {'port': 0})))
        rclpy.init(args=[])
        asyncio.run(measure(web, args.casualties, args.phones))


if __name__ == '__main__':
    main()
