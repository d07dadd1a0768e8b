"""The routes below /api. docs/web.md describes them."""
from __future__ import annotations

import asyncio
import json
import time
from dataclasses import asdict, replace
from typing import Any

from aiohttp import web

from edr_ros.errors import InputError
from edr_ros.triage.observation import TREATMENTS, Findings, Observation
from edr_ros.triage.protocol import PROTOCOL_NAMES, RULES
from edr_ros.triage.questions import Answer, Question, first_question
from edr_ros.views.legend import SYMBOLS
from edr_ros.views.web import qr
from edr_ros.views.web.access_control import AccessControl, answer, refusal
from edr_ros.views.web.downloads import Downloads
from edr_ros.views.web.event_stream import EventStream
from edr_ros.views.web.keys import Keys
from edr_ros.views.web.reports import findings_record, observation_in
from edr_ros.views.web.shared_state import SharedState
from edr_ros.views.wording import finding, treatment
from edr_ros.wire.events import OLDER_TRIAGE, needs_new_triage

MAX_BODY_BYTES = 32_768
BODY_S, STORE_S, POLL_S = 5.0, 2.0, 0.03
MAX_UNSTORED = 1000
_UNAIDED = ('airway_opened', 'rescue_breaths')
HERE_S = 3.0  # a finding placed "here" is refused if it is older, as the robot may have moved


class Routes:
    """The API's request handlers, which run in the server's thread."""

    def __init__(self, shared: SharedState, keys: Keys, access: AccessControl, events: EventStream,
                 version: str) -> None:
        self._shared, self._keys, self._access, self._events = shared, keys, access, events
        self._setup = {
            'version': version, 'title': shared.title,
            'questions': {name: _tree(first_question(name)) for name in PROTOCOL_NAMES},
            'symbols': {str(colour): asdict(symbol) for colour, symbol in SYMBOLS.items()},
            'limits': {str(protocol): rules.limits for protocol, rules in RULES.items()},
            'treatments': {word: treatment(word) for word in TREATMENTS}}

    def table(self) -> list[web.RouteDef]:
        """Every route of the API."""
        return [web.get('/api/casualties', self._casualties),
                web.get('/api/casualty', self._casualty), web.get('/api/ecg', self._ecg),
                web.get('/api/events', self._events.serve, allow_head=False),
                web.get('/api/setup', self._page_setup), web.get('/api/links', self._links),
                web.get('/api/report', Downloads(self._shared).serve),
                web.post('/api/observations', self._observe),
                web.post('/api/silence', self._silence)]

    async def _casualties(self, _request: web.Request) -> web.Response:
        return _packed(self._events.snapshot(overview=True))

    async def _casualty(self, request: web.Request) -> web.Response:
        return _packed(self._shared.scene.details(_id_in(request)))

    async def _ecg(self, request: web.Request) -> web.Response:
        return _packed(self._shared.scene.ecg(_id_in(request)))

    async def _page_setup(self, request: web.Request) -> web.Response:
        return _packed({**self._setup, 'role': self._access.role(request),
                        'utc_offset_s': time.localtime().tm_gmtoff})

    async def _links(self, request: web.Request) -> web.Response:
        links = {}
        for role in dict.fromkeys([self._access.role(request) or 'view', 'view']):
            squares = qr.modules(self._keys.link(role))
            links[role] = {'url': self._keys.link(role), 'size': len(squares),
                           'path': qr.svg_path(squares)}
        return _packed(links)

    async def _observe(self, request: web.Request) -> web.Response:
        shared, data = self._shared, await _body(request)
        observation, here = observation_in(self._with_casualty(data), now_s := shared.time_s())
        if shared.is_triage_older and needs_new_triage(observation):
            return refusal(501, OLDER_TRIAGE)
        if data.get('incident_id') not in (None, '', shared.scene.about.incident_id) and (
                shared.scene.about.incident_id):
            return refusal(409, 'it was made during another incident')
        if observation.same_as not in ('', observation.casualty_id) and not (
                shared.scene.listed_id(observation.same_as)):
            raise InputError(f'same_as: there is no casualty {observation.same_as!r}')
        if here:
            try:
                if now_s - observation.time_s > HERE_S:
                    raise InputError('"here" has come too late: the robot may have moved')
                observation = replace(observation, position=shared.here(data.get('robot')))
            except InputError as error:
                return refusal(409, str(error))
        name = observation.observation_id
        if not self._queue(observation):
            return refusal(503, 'triage_node is not taking findings')
        stored = await self._are_stored([name])
        result = shared.scene.result(observation) if stored else {}
        return answer({'observation_id': name, 'stored': stored, **result}, 200 if stored else 202)

    async def _silence(self, request: web.Request) -> web.Response:
        if not isinstance(alarms := await _body(request), dict):
            raise InputError("the body must give each casualty's alarm_s, by their id")
        shared, names = self._shared, []
        for casualty_id, alarm_s in alarms.items():
            if type(alarm_s) in (int, float) and (
                    alarm_ids := shared.scene.sounding_ids(casualty_id, alarm_s)):
                observation, _ = observation_in({
                    'casualty_id': casualty_id, 'silences': alarm_ids,
                    'observer': request.query.get('observer')}, shared.time_s())
                self._queue(observation)
                names.append(observation.observation_id)
        await self._are_stored(names)
        return answer({})

    def _with_casualty(self, data: Any) -> Any:
        """The body, with the casualty of the observation that it withdraws, if that is known."""
        target = data.get('withdraws') if isinstance(data, dict) else None
        owners = self._shared.scene.observed_in(target) if isinstance(target, str) else []
        if not owners or data.get('casualty_id') in owners:
            return data
        if isinstance(given := data.get('casualty_id'), str):  # it may have been merged since
            listed_id = self._shared.scene.listed_id
            if same := [each for each in owners if listed_id(each) == listed_id(given)]:
                return {**data, 'casualty_id': same[0]}
            if self._shared.scene.is_nobody(given):  # triage looks among that sensor's wearers
                return data
        elif given is None and len(owners) == 1:
            return {**data, 'casualty_id': owners[0]}
        raise InputError(f'withdraws names an observation of {owners[0]!r}: give that casualty_id')

    def _queue(self, observation: Observation) -> bool:
        """Leave it for the node, unless too many are waiting."""
        shared = self._shared
        shared.scene.mute(observation.casualty_id, observation.silences)
        if observation.observation_id not in shared.unstored:
            if len(shared.unstored) >= MAX_UNSTORED:
                return False
            shared.unstored[observation.observation_id] = time.monotonic()
            shared.unsent.append(observation)
        return True

    async def _are_stored(self, observation_ids: list[str]) -> bool:
        """Wait a little for that."""
        end_s = time.monotonic() + STORE_S
        while any(each in self._shared.unstored for each in observation_ids):
            if time.monotonic() > end_s:
                return False
            await asyncio.sleep(POLL_S)
        return True


def _packed(data: Any) -> web.Response:
    response = answer(data)
    response.enable_compression()
    return response


def _id_in(request: web.Request) -> str:
    if not request.query.get('id'):
        raise InputError('id is required')
    return request.query['id'].encode(errors='replace').decode()


async def _body(request: web.Request) -> Any:
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise web.HTTPRequestEntityTooLarge(MAX_BODY_BYTES, request.content_length or 0)
    if request.content_type != 'application/json' or 'Content-Encoding' in request.headers:
        raise web.HTTPUnsupportedMediaType(text='the body must be plain application/json')
    try:
        return json.loads(await asyncio.wait_for(request.read(), BODY_S))
    except (asyncio.TimeoutError, ConnectionError):
        raise web.HTTPRequestTimeout(text='the body did not come in time') from None
    except (ValueError, RecursionError):
        raise InputError('the body is not valid JSON') from None


def _tree(question: Question, known: Findings | None = None) -> dict[str, Any]:
    return {'text': question.text, 'answers': [
        {'label': each.label, 'short': _short(each, known or Findings()),
         'findings': findings_record(each.findings), 'colour': each.colour and str(each.colour),
         'then': each.then and _tree(each.then, each.findings), 'by_patch': each.by_patch or None}
        for each in question.answers]}


def _short(answer: Answer, known: Findings) -> str:
    """What an answer has added, for the line of those so far, where a bare "Yes" says nothing."""
    if not answer.label.startswith(('Yes', 'No')):
        return answer.label.replace('As the patch says', 'Rate from the patch')
    return ', '.join(finding(answer.findings, name)
                     for name, value in answer.findings.checked().items()
                     if value != getattr(known, name) and (value or name not in _UNAIDED)) or 'no'
