"""Access control and rate limits for the HTTP API, and its JSON responses."""
from __future__ import annotations

import json
import time
from collections.abc import Awaitable, Callable
from typing import Any
from urllib.parse import urlsplit

from aiohttp import web

from edr_ros.errors import InputError
from edr_ros.support.bounded import keep_newest
from edr_ros.views.web.keys import Keys

# For each address: requests a second, and how many may come at once. Phones can share an address.
BUDGETS = {'read': (200.0, 400.0), 'write': (20.0, 100.0), 'wrong key': (1.0, 30.0)}
MAX_ADDRESSES = 10_000
HEADERS = {
    'Content-Security-Policy': "default-src 'none'; script-src 'self'; style-src 'self'; "
                               "connect-src 'self'; img-src 'self' data:; base-uri 'none'; "
                               "form-action 'none'; frame-ancestors 'none'",
    'X-Content-Type-Options': 'nosniff', 'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-store'}


def to_json(data: Any) -> str:
    """Compact, and refusing what JSON cannot hold."""
    return json.dumps(data, separators=(',', ':'), allow_nan=False)


def answer(data: Any, status: int = 200) -> web.Response:
    """A response in JSON."""
    return web.json_response(data, status=status, dumps=to_json)


def refusal(status: int, text: str) -> web.Response:
    """A response that names the cause."""
    response = answer({'error': text}, status)
    if status in (429, 503):
        response.headers['Retry-After'] = '1'
    return response


async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    """Give a response those of `HEADERS` that it has not set itself."""
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)


class AccessControl:
    """Checks each request's key, origin and rate.

    The key is never a cookie, so a browser cannot be made to send it for another site.
    """

    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        self._spent: dict[tuple[str, str], tuple[float, float]] = {}

    def role(self, request: web.Request) -> str | None:
        """The role of the request's key, or None. A key in the URL is accepted only for GET."""
        scheme, _, key = request.headers.get('Authorization', '').partition(' ')
        if scheme.lower() != 'bearer':
            key = request.query.get('key', '') if request.method == 'GET' else ''
        return self._keys.may(key)

    @web.middleware
    async def check(self, request: web.Request,
                    handler: Callable[[web.Request], Awaitable[web.StreamResponse]],
                    ) -> web.StreamResponse:
        """Refuse a request before its body is read, or pass it on."""
        writes, role = request.method not in ('GET', 'HEAD'), self.role(request)
        kind = ('read' if not request.path.startswith('/api/')
                else 'wrong key' if role is None else 'write' if writes else 'read')
        if not self._afford(request.remote or '', kind):
            return refusal(429, 'too many requests: wait a second')
        if kind == 'wrong key':
            return refusal(401, 'a key is needed: open the link that web_node printed')
        if writes and role != 'report':
            return refusal(403, 'this key only views')
        if writes and _is_foreign(request):
            return refusal(403, 'another site may not send findings')
        try:
            return await handler(request)
        except InputError as error:
            return refusal(400, str(error))
        except web.HTTPClientError as error:
            return refusal(error.status, error.text or error.reason)

    def _afford(self, address: str, kind: str) -> bool:
        (per_s, burst), now_s = BUDGETS[kind], time.monotonic()
        spent, then_s = self._spent.get((address, kind), (0.0, now_s))
        spent = max(0.0, spent - per_s * (now_s - then_s))
        allowed = spent + 1 <= burst
        keep_newest(self._spent, (address, kind), (spent + allowed, now_s), MAX_ADDRESSES)
        return allowed


def _is_foreign(request: web.Request) -> bool:
    """Whether another site sent the request, by its `Sec-Fetch-Site` or `Origin` header.

    Programs other than browsers send neither, and are let through.
    """
    if site := request.headers.get('Sec-Fetch-Site'):
        return site != 'same-origin'
    try:
        return urlsplit(request.headers.get('Origin', f'//{request.host}')).netloc != request.host
    except ValueError:
        return True
