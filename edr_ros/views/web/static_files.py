"""Serves the page's own files, which hold no data and so need no key."""
from __future__ import annotations

import hashlib
import json
from pathlib import Path

from aiohttp import web

FOLDER = Path(__file__).with_name('page')
_TYPES = {'.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript'}
# Over plain HTTP a browser allows no service worker, so only its cache can open a tag's page while
# the phone is out of range. Long caching is safe: the other files' URLs hold their version, and a
# page that is out of date reloads itself.
_KEPT = {'Cache-Control': 'max-age=604800'}


class StaticFiles:
    """The page's files, which are read once at start-up."""

    def __init__(self) -> None:
        self._texts = {path.name: path.read_text(encoding='utf-8')
                       for path in sorted(FOLDER.iterdir()) if path.suffix in _TYPES}
        self.version = hashlib.sha256(''.join(self._texts.values()).encode()).hexdigest()[:12]
        below = [f'{self.version}/{name}' for name in self._texts if name != 'index.html']
        self._texts['index.html'] = self._texts['index.html'].replace('VERSION', self.version)
        self._texts['worker.js'] = self._texts['worker.js'].replace(
            '[/* FILES */]', json.dumps(['./', *below]))

    def table(self) -> list[web.RouteDef]:
        """The routes."""
        return [web.get('/', self._serve), web.get('/{name:worker.js}', self._serve),
                web.get(f'/{self.version}/{{name}}', self._serve)]

    async def _serve(self, request: web.Request) -> web.Response:
        name = request.match_info.get('name', 'index.html')
        if name not in self._texts:
            raise web.HTTPNotFound
        return web.Response(text=self._texts[name], content_type=_TYPES[Path(name).suffix],
                            headers={} if name == 'worker.js' else _KEPT)
