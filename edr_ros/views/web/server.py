"""The HTTP server, in a thread of its own."""
from __future__ import annotations

import asyncio
import logging
import socket
import ssl
import threading
from pathlib import Path

from aiohttp import http_exceptions, web

from edr_ros.errors import InputError
from edr_ros.views.web.access_control import AccessControl, add_headers
from edr_ros.views.web.event_stream import EventStream
from edr_ros.views.web.keys import Keys
from edr_ros.views.web.routes import MAX_BODY_BYTES, Routes
from edr_ros.views.web.shared_state import SharedState
from edr_ros.views.web.static_files import StaticFiles

IDLE_S = 30.0  # a connection without a request is closed after this
_LOG = logging.getLogger(__name__)
# Aiohttp prints a traceback for each request that is not HTTP.
_LOG.addFilter(lambda record: not (record.exc_info and isinstance(
    record.exc_info[1], (http_exceptions.HttpProcessingError, ConnectionError))))


def listening(host: str, port: int) -> socket.socket:
    """The server's socket, or an InputError."""
    try:
        family = socket.AF_INET6 if ':' in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=512)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f'cannot listen on {host!r}, port {port}: {error}') from None


def tls_context(cert_file: str, key_file: str) -> ssl.SSLContext | None:
    """The TLS context, or None if no certificate is given. Raises InputError."""
    if not (cert_file or key_file):
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(Path(cert_file).expanduser(),
                                Path(key_file).expanduser() if key_file else None, password='')
    except OSError as error:
        raise InputError('tls_cert_file and tls_key_file must be a certificate and its key, as '
                         f'PEM without a password: {error}') from None
    return context


class Server:
    """Starts at once, and ends with the process. It needs no clean-up, as it stores nothing."""

    def __init__(self, shared: SharedState, keys: Keys, listener: socket.socket,
                 tls: ssl.SSLContext | None) -> None:
        self.events, access, files = EventStream(shared), AccessControl(keys), StaticFiles()
        self._application = web.Application(middlewares=[access.check],
                                            client_max_size=MAX_BODY_BYTES)
        self._application.on_response_prepare.append(add_headers)
        self._application.add_routes([
            *Routes(shared, keys, access, self.events, files.version).table(), *files.table()])
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(listener, tls)), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        """Whether its thread lives."""
        return self._thread.is_alive()

    async def _serve(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        runner = web.AppRunner(self._application, access_log=None, logger=_LOG,
                               keepalive_timeout=IDLE_S)
        await runner.setup()
        await web.SockSite(runner, listener, ssl_context=tls).start()
        await self.events.run()
