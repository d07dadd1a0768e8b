"""The incident's report, and one casualty's card, as files to download."""
from __future__ import annotations

import asyncio
import time
from pathlib import Path

from aiohttp import web

from edr_ros.support.text import topic_token
from edr_ros.triage.incident.catalogue import about_journal
from edr_ros.triage.incident.histories import report_of
from edr_ros.views.reports import review
from edr_ros.views.web.access_control import refusal
from edr_ros.views.web.shared_state import SharedState


class Downloads:
    """Reads triage's journal, which it can do only on the same machine."""

    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._one_at_a_time = asyncio.Lock()

    async def serve(self, request: web.Request) -> web.Response:
        """The whole report, or with `id` that casualty's card."""
        about, casualty_id = self._shared.scene.about, request.query.get('id', '')
        journal = Path(about.journal)
        if not about.journal:
            return refusal(404, 'triage_node keeps no journal, so there is no report')
        # The path came over the network, so only this incident's own journal is ever read.
        if about_journal(journal).incident_id != about.incident_id:
            return refusal(404, 'there is no report here: nothing has happened yet, or the '
                           'journal is on another machine, where edr report makes it')
        async with self._one_at_a_time:
            page = await asyncio.to_thread(_page, journal, casualty_id)
        name = f'card-{topic_token(casualty_id)}' if casualty_id else 'report'
        response = web.Response(text=page, content_type='text/html', headers={
            'Content-Disposition': f'attachment; filename="{name}.html"'})
        response.enable_compression()
        return response


def _page(journal: Path, casualty_id: str) -> str:
    report = report_of(journal, [casualty_id] * bool(casualty_id), lambda _problem: None)
    return review.page(report, time.time(), 'handover' if casualty_id else None)
