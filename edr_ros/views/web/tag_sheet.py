"""A printable sheet of labels, each of which opens one casualty's page."""
from __future__ import annotations

import html
from collections.abc import Sequence

from edr_ros.support.text import printable
from edr_ros.views.web import qr
from edr_ros.views.web.addresses import casualty_url

_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Casualty tags</title>
<style>
@page { margin: 10mm; }
body { margin: 0; font-family: sans-serif; }
figure { display: inline-block; box-sizing: border-box; width: 62mm; min-height: 62mm; margin: 0;
  padding: 2mm; border: 1px dashed #888; text-align: center; vertical-align: top;
  break-inside: avoid; }
svg { width: 46mm; }
figcaption { font-size: 20pt; font-weight: bold; overflow-wrap: anywhere; }
</style>
"""


def sheet(url: str, casualty_ids: Sequence[str]) -> str:
    """A page of HTML that needs nothing else. Twelve labels fit on A4 or Letter."""
    return _HEAD + ''.join(_label(url, each) for each in casualty_ids) + '</html>\n'


def _label(url: str, casualty_id: str) -> str:
    squares = qr.modules(casualty_url(url, casualty_id))
    return (f'<figure><svg viewBox="0 0 {len(squares)} {len(squares)}" '
            f'shape-rendering="crispEdges"><path d="{qr.svg_path(squares)}"/></svg>'
            f'<figcaption>{html.escape(printable(casualty_id))}</figcaption></figure>')
