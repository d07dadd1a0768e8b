"""The stream of changes, as server-sent events."""
from __future__ import annotations

import asyncio
import contextlib
import math
import time
import zlib

from aiohttp import web

from edr_ros.support.text import printable
from edr_ros.views.web.access_control import refusal, to_json
from edr_ros.views.web.records import Record, incident_record, number, pose_record
from edr_ros.views.web.shared_state import SharedState

TICK_S = 0.25
HEARTBEAT_S = 1.0
MAX_STREAMS = 200
MAX_BEHIND = 20  # events. A phone that is further behind is cut off, and starts anew.
WRITE_S = 10.0
_GZIP = 16 + zlib.MAX_WBITS


class EventStream:
    """Each event is worked out once, and each phone has a queue and a task of its own."""

    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._queues: set[asyncio.Queue[bytes]] = set()

    def __len__(self) -> int:
        return len(self._queues)

    def snapshot(self, overview: bool = False) -> Record:
        """The whole state, with every casualty. A stream leaves out what follows from them."""
        scene = self._shared.scene
        more = scene.overview()
        return {**self._frame(), 'casualties': scene.records(),
                **(more if overview else {'unlisted': more['unlisted']})}

    async def run(self) -> None:
        """Send the changes, or a heartbeat, for ever."""
        sent_s, scene = -math.inf, self._shared.scene
        while True:
            await asyncio.sleep(TICK_S)
            rewound, scene = scene is not self._shared.scene, self._shared.scene
            changes = scene.changes()
            if rewound:
                self._send(_event('snapshot', self.snapshot()))
            elif any(changes.values()) or time.monotonic() - sent_s >= HEARTBEAT_S - TICK_S / 2:
                sent_s = time.monotonic()
                self._send(_event('changes', {**self._frame(), **changes}))

    async def serve(self, request: web.Request) -> web.StreamResponse:
        """One phone's stream."""
        if len(self._queues) >= MAX_STREAMS:
            return refusal(503, f'{MAX_STREAMS} streams are open already')
        response = web.StreamResponse(headers={'Content-Type': 'text/event-stream'})
        # Aiohttp's own compression would hold events back until its buffer is full.
        packer = zlib.compressobj(wbits=_GZIP) if 'gzip' in request.headers.get(
            'Accept-Encoding', '') else None
        if packer:
            response.headers['Content-Encoding'] = 'gzip'
        queue: asyncio.Queue[bytes] = asyncio.Queue()
        queue.put_nowait(_event('snapshot', self.snapshot()))
        self._queues.add(queue)
        try:
            with contextlib.suppress(ConnectionError, asyncio.TimeoutError):
                await response.prepare(request)
                while queue in self._queues:
                    data = await queue.get()
                    if packer:
                        data = packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH)
                    await asyncio.wait_for(response.write(data), WRITE_S)
        finally:
            self._queues.discard(queue)
            if request.transport:
                request.transport.abort()  # a polite close would wait for the phone
        return response

    def _send(self, data: bytes) -> None:
        for queue in list(self._queues):
            queue.put_nowait(data)
            if queue.qsize() > MAX_BEHIND:
                self._queues.remove(queue)

    def _frame(self) -> Record:
        robots = self._shared.robots()
        heard_s, silence_s = self._shared.scene.clocks()
        return {'now_s': round(self._shared.time_s(), 2), 'steady_s': round(time.monotonic(), 2),
                'triage_silent_s': silence_s and number(silence_s),
                'robot': pose_record(robots[0].pose) if robots else None,
                'robots': [{**pose_record(each.pose), 'name': printable(each.name)}
                           for each in robots],
                'triage_heard': heard_s is not None or self._shared.is_triage_older,
                'incident': incident_record(self._shared.scene.about),
                'problems': self._shared.problems()}


def _event(name: str, data: Record) -> bytes:
    return f'event: {name}\ndata: {to_json(data)}\n\n'.encode()
