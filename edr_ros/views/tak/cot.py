"""Cursor-on-Target events, in the forms that ATAK writes and reads.

Casualties are spot markers, because ATAK colours unit symbols by side: a neutral casualty would be
green whatever their triage. CoT requires a point in every event and ATAK draws whatever point it
is given, so a casualty without a position gets no marker.
"""
from __future__ import annotations

import enum
import re
import uuid
from dataclasses import dataclass
from datetime import datetime, timezone
from xml.etree.ElementTree import Element, SubElement, tostring

from edr_ros.errors import InputError
from edr_ros.support.text import printable, topic_token
from edr_ros.triage.observation import Colour
from edr_ros.triage.places.geodesy import Place

# A spot marker takes any colour. A unit's symbol is coloured by its side, and red means hostile.
MARKER = 'b-m-p-s-m'
DELETE = 't-x-d-d'
CHAT = 'b-t-f'
CHAT_ROOM = 'All Chat Rooms'
UNKNOWN_M = '9999999.0'  # CoT's value for a height or an error that is not known

_RGB = {Colour.UNKNOWN: 0xFFFFFF, Colour.GREEN: 0x00FF00, Colour.YELLOW: 0xFFFF00,
        Colour.RED: 0xFF0000, Colour.BLACK: 0x000000}
_OPAQUE = -0x1000000  # full alpha, in a signed 32-bit number
_NAME = re.compile(r'[A-Za-z][A-Za-z0-9_-]{0,39}')  # ATAK splits a chat's uid at its dots
_NOT_IN_XML = re.compile('[\ufffe\uffff]')  # the rest of what XML forbids is not printable
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class Mode(enum.Enum):
    """Whether the casualties are real. The values are those of an event's `opex`."""

    LIVE = ''  # left out, as in ATAK's own events
    EXERCISE = 'e'
    REPLAY = 's'


@dataclass(frozen=True)
class CotWriter:
    """Writes one incident's events.

    Exercises and replays get their own uids, so they cannot overwrite a real casualty's marker.
    """

    uid_prefix: str = 'edr_ros'
    mode: Mode = Mode.LIVE
    valid_for_s: float = 60.0

    def __post_init__(self) -> None:
        if not _NAME.fullmatch(self.uid_prefix):
            raise InputError('use up to 40 letters, digits, hyphens and underscores, starting '
                             f'with a letter, not {self.uid_prefix!r}')

    def uid(self, casualty_id: str) -> str:
        """The same for a casualty on every robot and after every restart."""
        return f'{self._sender}.{topic_token(casualty_id)}'

    def marker(self, casualty_id: str, place: Place, colour: Colour, label: str, remarks: str,
               now_s: float) -> bytes:
        """Put a casualty on the map, or update them."""
        event, detail = self._event(MARKER, self.uid(casualty_id), place, now_s)
        argb = str(_OPAQUE + _RGB[colour])
        SubElement(detail, 'contact', callsign=self._text(label))
        SubElement(detail, 'remarks').text = self._text(remarks)
        SubElement(detail, 'color', argb=argb)
        SubElement(detail, 'usericon', iconsetpath=f'COT_MAPPING_SPOTMAP/{MARKER}/{argb}')
        return _serialised(event)

    def deletion(self, casualty_id: str, last_place: Place | None, now_s: float) -> bytes:
        """Take a casualty off the map."""
        uid = self.uid(casualty_id)
        event, detail = self._event(DELETE, uid, last_place, now_s)
        SubElement(detail, 'link', uid=uid, relation='none', type=MARKER)
        SubElement(detail, '__forcedelete')
        return _serialised(event)

    def chat(self, text: str, subject: str, now_s: float) -> bytes:
        """Tell everyone. ATAK keeps one line for all the messages that have the same subject."""
        sender = self._sender
        message_id = str(uuid.uuid5(uuid.NAMESPACE_OID, ascii((sender, subject))))
        uid = f'GeoChat.{sender}.{CHAT_ROOM}.{message_id}'
        event, detail = self._event(CHAT, uid, None, now_s)
        chat = SubElement(detail, '__chat', {
            'id': CHAT_ROOM, 'chatroom': CHAT_ROOM, 'parent': 'RootContactGroup',
            'groupOwner': 'false', 'senderCallsign': sender, 'messageId': message_id})
        SubElement(chat, 'chatgrp', id=CHAT_ROOM, uid0=sender)
        SubElement(detail, 'link', uid=sender, type='a-f-G', relation='p-p')
        SubElement(detail, 'remarks', source=sender, to=CHAT_ROOM,
                   time=_time(now_s)).text = self._text(text)
        return _serialised(event)

    @property
    def _sender(self) -> str:
        return self.uid_prefix + ('' if self.mode is Mode.LIVE else f'-{self.mode.name.lower()}')

    def _text(self, text: str) -> str:
        text = _NOT_IN_XML.sub('\N{REPLACEMENT CHARACTER}', printable(text))
        return text if self.mode is Mode.LIVE else f'{self.mode.name} {text}'

    def _event(self, kind: str, uid: str, place: Place | None,
               now_s: float) -> tuple[Element, Element]:
        """An event and its empty detail. `how='m-g'` stops ATAK's users from dragging a marker."""
        event = Element('event', version='2.0', uid=uid, type=kind, how='m-g', time=_time(now_s),
                        start=_time(now_s), stale=_time(now_s + self.valid_for_s))
        if self.mode is not Mode.LIVE:
            event.set('opex', self.mode.value)
        # Every event must have a point. Those that are not drawn use this one, as ATAK's own do.
        place = place or Place(0.0, 0.0)
        SubElement(event, 'point', lat=f'{place.latitude_deg:.7f}',
                   lon=f'{place.longitude_deg:.7f}', hae=UNKNOWN_M, le=UNKNOWN_M,
                   ce=UNKNOWN_M if place.error_m is None else f'{place.error_m:.1f}')
        return event, SubElement(event, 'detail')


def _time(time_s: float) -> str:
    moment = datetime.fromtimestamp(time_s, timezone.utc)
    return moment.isoformat(timespec='milliseconds').replace('+00:00', 'Z')


def _serialised(event: Element) -> bytes:
    return _DECLARATION + tostring(event, encoding='unicode').encode()
