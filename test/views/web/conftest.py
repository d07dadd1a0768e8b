"""The `post` fixture: the real triage_node and web_node. `phone` opens the page in Chromium."""
import contextlib
import json
import re
import shutil
import urllib.error
import urllib.request

import pytest
from ros.conftest import ros  # noqa: F401 (a fixture)

from edr_ros import msg
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.record import Observed

QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync',
         '--disable-quic', '--no-first-run',
         '--host-resolver-rules=MAP post.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1']


class Post:
    def __init__(self, ros, journal):  # noqa: F811
        self.ros, self.journal, self.port = ros, journal, 0
        self.start_triage()
        self.start_web()
        self._readings, self._count = ros.publisher(msg.BreathingRate, 'breathing_rate'), 0

    def start_triage(self, **parameters):
        self.triage = self.ros.start('triage_node', **{
            'journal': str(self.journal), 'stale_after_s': 600.0, **parameters})

    def kill_triage(self):
        self.triage.process.kill()
        self.triage.process.wait()

    def restart(self, **parameters):
        """As after a power cut."""
        self.web.stop()
        self.kill_triage()
        self.start_triage(**parameters)
        self.start_web()
        self.ros.wait_for(lambda: self.overview()['triage_heard'])

    def start_web(self, **parameters):
        self.web = self.ros.start('web_node', port=self.port, **parameters)
        links = self.ros.wait_for(lambda: len(found := re.findall(
            r'(https?://\S+:(\d+))/#key=(\S+)', self.web.output())) == 2 and found)
        (self.url, port, self.report_key), (_, _, self.view_key) = links
        self.port = int(port)

    def ask(self, route, body=None, key=None, context=None, **headers):
        """The status and the JSON."""
        headers = {'Authorization': f'Bearer {key or self.report_key}',
                   'Content-Type': 'application/json', **headers}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(f'{self.url}/api/{route}', data, headers)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                             urllib.request.HTTPSHandler(context=context))
        try:
            with opener.open(request, timeout=30) as response:
                return response.status, json.load(response)
        except urllib.error.HTTPError as error:
            return error.code, json.load(error)

    def observe(self, casualty_id, **fields):
        self._count += 1
        body = {'casualty_id': casualty_id, 'observation_id': f'test {self._count}', **fields}
        self.ros.wait_for(lambda: self.ask('observations', body)[0] == 200)

    def breathe(self, casualty_id, per_minute, wearer=None):
        for _ in range(2):
            self._count += 1
            self._readings.publish(msg.BreathingRate(
                casualty_id=casualty_id, breaths_per_minute=float(per_minute),
                beats_per_minute=84.0, ecg_time_s=5.0 * self._count))
        self.until(wearer or casualty_id, breaths_per_minute=per_minute)

    def overview(self):
        self.ros.spin(0.05)
        return self.ask('casualties')[1]

    def until(self, casualty_id, **fields):
        """The casualty's record, once it has these fields."""
        def found():
            return next((each for each in self.overview()['casualties'] if all(
                each[name] == value for name, value in {'casualty_id': casualty_id,
                                                        **fields}.items())), None)
        return self.ros.wait_for(found)

    def observations(self):
        return [each.observation for each in read_journal(self.journal)
                if isinstance(each, Observed) and each.casualty_id]


@pytest.fixture
def post(ros, tmp_path):  # noqa: F811
    return Post(ros, tmp_path / 'journal.db')


@pytest.fixture(scope='module')
def browser():
    api = pytest.importorskip('playwright.sync_api')
    if not shutil.which('chromium'):
        pytest.skip('the page is tested in Chromium: apt-get install chromium')
    with api.sync_playwright() as playwright, contextlib.closing(playwright.chromium.launch(
            executable_path=shutil.which('chromium'), args=QUIET)) as launched:
        yield launched


@pytest.fixture
def phone(browser, post):
    """Opens the link in a new profile. No script may fail, and none may break the policy."""
    contexts, errors = [], []

    def open_page(key=None, wide=False, host='127.0.0.1', script='', width=360):
        size = {'width': 1600, 'height': 900} if wide else {'width': width, 'height': 740}
        contexts.append(browser.new_context(viewport=size, has_touch=not wide))
        contexts[-1].set_default_timeout(60_000)
        contexts[-1].add_init_script(script)
        contexts[-1].on('weberror', lambda each: errors.append(each.error))
        contexts[-1].on('console', lambda each: 'Security Policy' in each.text
                        and errors.append(each))
        page = contexts[-1].new_page()
        page.goto(f'http://{host}:{post.port}/#key={key or post.report_key}')
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors
