"""Builds HTML and SVG in which users' text stays text."""
from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

from edr_ros.support.text import printable


class Markup(str):
    """Text that is already markup. Any other is escaped."""


Content = str | Iterable['Content']


def tag(name: str, *content: Content, **attributes: object) -> Markup:
    """An element. In an attribute's name, `_` stands for `-`, and a last one is dropped."""
    written = ''.join(f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
                      for key, value in attributes.items())
    return Markup(f'<{name}{written}>{joined(content)}</{name}>')


def joined(content: Content) -> Markup:
    """The parts as one. Line breaks are kept."""
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return Markup('<br>'.join(html.escape(printable(line)) for line in content.splitlines()))
    return Markup(''.join(map(joined, content)))


def table(headings: Sequence[str], rows: Iterable[Sequence[Content]], empty: str) -> Markup:
    """A table, or the words `empty` if it has no rows."""
    body = [tag('tr', (tag('td', cell) for cell in row)) for row in rows]
    if not body:
        return tag('p', empty, class_='quiet')
    return tag('table', tag('thead', tag('tr', (tag('th', each) for each in headings))),
               tag('tbody', body))
