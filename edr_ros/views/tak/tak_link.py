"""Carries a picture's events to a TAK server, from a thread of its own.

PyTAK opens the connection. Its workers are not used: their queues drop the oldest event when they
fill, whoever it is about, and would send history after an outage.
"""
from __future__ import annotations

import asyncio
import contextlib
import socket
import ssl
import threading
import time
from typing import Any

from edr_ros.views.tak.destination import Destination, import_pytak
from edr_ros.views.tak.picture import Picture

TICK_S = 0.05
BATCH = 25  # events in one tick: a larger burst overflows a UDP receiver
TIMEOUT_S = 10.0  # to connect, or for the server to take a batch
# The wait after each failure; the last is repeated, since a commander is waiting.
RETRY_S = (0.5, 1.0, 2.0, 4.0)
SETTLE_S = 1.0  # a refused certificate or a closed UDP port shows only after connecting
CLOSE_S = 1.2  # for the last events; a node must stop within 2 s
SEND_BUFFER_BYTES = 16_384  # small, so that a new red does not wait behind old refreshes
READ_BYTES = 65_536


class TakLink:
    """Connects, sends what is due, and reconnects, until it is closed."""

    def __init__(self, destination: Destination, picture: Picture,
                 timeout_s: float = TIMEOUT_S) -> None:
        self.connected = False
        self.problem = ''  # why the last attempt failed, until one succeeds
        self.sent = 0  # events
        self._config = destination.pytak_config()
        self._pytak = import_pytak()
        self._picture = picture
        self._timeout_s = timeout_s
        self._failures = 0  # in a row
        self._closing = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), name='tak_link',
                                        daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Send what is still due if the server takes it soon, and stop."""
        self._closing.set()
        self._thread.join(CLOSE_S)

    async def _run(self) -> None:
        while not self._closing.is_set():
            try:
                await self._connect_and_send()
            except Exception as error:  # PyTAK raises many kinds, and none may end the retries
                self.problem = _explained(error)
            self.connected = False
            retry_s = time.monotonic() + RETRY_S[min(self._failures, len(RETRY_S) - 1)]
            self._failures += 1
            while time.monotonic() < retry_s and not self._closing.is_set():
                await asyncio.sleep(TICK_S)

    async def _connect_and_send(self) -> None:
        reader, writer = await asyncio.wait_for(self._pytak.protocol_factory(self._config),
                                                self._timeout_s)
        with contextlib.closing(
                _TcpSender(reader, writer, self._timeout_s) if reader
                else _UdpSender(writer)) as sender:
            listener = asyncio.create_task(sender.discard_input())
            try:
                await self._send(sender, listener)
            finally:
                listener.cancel()
                await asyncio.gather(listener, return_exceptions=True)

    async def _send(self, sender: _TcpSender | _UdpSender, listener: asyncio.Task[None]) -> None:
        self._picture.resend()
        settled_s = time.monotonic() + SETTLE_S
        while not listener.done():
            closing = self._closing.is_set()  # read first, so that the last changes are taken
            events = self._picture.take(BATCH, time.time(), time.monotonic())
            await asyncio.wait_for(sender.send(events), self._timeout_s)
            self.sent += len(events)
            if closing and not events:
                return
            if time.monotonic() > settled_s:
                self.connected, self.problem, self._failures = True, '', 0
            await asyncio.sleep(TICK_S)
        listener.result()
        raise ConnectionError('the server closed the connection')


class _TcpSender:
    """TCP or TLS."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter,
                 timeout_s: float) -> None:
        self._reader, self._writer = reader, writer
        writer.transport.set_write_buffer_limits(SEND_BUFFER_BYTES)
        connection = writer.get_extra_info('socket')
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        if hasattr(socket, 'TCP_USER_TIMEOUT'):  # or a lost radio link takes 15 minutes to show
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT,
                                  round(timeout_s * 1000))

    async def send(self, events: list[bytes]) -> None:
        for event in events:
            self._writer.write(event)
            await self._writer.drain()

    async def discard_input(self) -> None:
        """Drop all input: a server relays all events, and cuts off a client that never reads."""
        while await self._reader.read(READ_BYTES):
            pass

    def close(self) -> None:
        self._writer.transport.abort()  # a polite close would wait for a dead server


class _UdpSender:
    """UDP, with one event in each datagram."""

    def __init__(self, client: Any) -> None:
        self._client = client

    async def send(self, events: list[bytes]) -> None:
        _ = self._client.exception  # raises the refusal of an earlier datagram
        for event in events:
            await self._client.send(event)

    async def discard_input(self) -> None:
        """Read and drop replies, which PyTAK would otherwise keep for ever."""
        while True:
            await self._client.recv()

    def close(self) -> None:
        self._client.close()


def _explained(error: Exception) -> str:
    if isinstance(cause := error.__cause__, ssl.SSLCertVerificationError):
        return (f"the server's certificate is not trusted ({cause.verify_message}): check "
                'tls_ca_file and tls_server_name')
    if isinstance(error, (asyncio.TimeoutError, TimeoutError)):
        return 'the server does not answer, or takes no data'
    if isinstance(error, ConnectionRefusedError):
        return 'nothing is listening there'
    return str(error) or type(error).__name__
