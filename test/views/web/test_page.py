"""The page, in real Chromium, against the real nodes."""
import io
import time

import pytest

from edr_ros.cli.main import main
from edr_ros.triage.observation import Findings, Mental

# Counts what the page asks the phone to play, and lets it through.
SENSES = """
window.felt = {tones: 0, shakes: 0};
const start = OscillatorNode.prototype.start, vibrate = navigator.vibrate.bind(navigator);
OscillatorNode.prototype.start = function (time) { felt.tones++; start.call(this, time); };
navigator.vibrate = (pattern) => { felt.shakes += pattern !== 0; return vibrate(pattern); };
"""
WRONG_CLOCK = 'const now = Date.now; Date.now = () => now() - 3 * 86400e3;'
MARKUP = '<img src=x onerror=alert(1)>/../#&?'


def tap(page, *labels):
    for label in labels:
        page.wait_for_timeout(350)  # the page takes a quicker second touch for a bounce
        page.get_by_role('button', name=label, exact=True).click()


def see(page, text, where='body'):
    page.locator(where).get_by_text(text).locator('visible=true').first.wait_for()


def test_a_phone_lists_by_urgency_and_an_assessment_takes_five_taps(post, phone):
    post.breathe('A1', 18)
    post.observe(MARKUP, pulse=False, note=MARKUP, position={'x': 1, 'y': 2})
    post.observe('C1', walking=True, child=True)
    page = phone()
    see(page, 'no radial pulse')
    assert page.locator('#rows .head b').all_inner_texts() == [MARKUP, 'A1', 'C1']
    assert page.evaluate('document.documentElement.scrollWidth') == 360
    assert 'key' not in page.url
    page.locator('#rows a', has_text='A1').click()
    tap(page, 'Adult: cannot walk', 'Yes, as the patch says: 18', 'Yes', 'Yes')
    post.until('A1', colour='yellow', provisional=False)
    assert post.observations()[-1].findings == Findings(False, True, False, False, True, False,
                                                        Mental.OBEYS)
    assert min(each.bounding_box()['height']
               for each in page.locator('#casualty button:visible').all()) >= 48

    tap(page, 'Wrong? Correct it', 'No, unresponsive')
    post.until('A1', colour='red')
    tap(page, 'Assess anew', 'Adult: cannot walk', 'Not breathing', 'No', 'Cancel', 'No')
    assert len(post.observations()) == 5
    assert post.observations()[-1].withdraws == post.observations()[-3].observation_id
    tap(page, 'Confirm BLACK')
    post.until('A1', colour='black')
    tap(page, 'Wrong? Correct it', 'Yes')
    post.until('A1', colour='red')
    tap(page, 'Discharge', 'Confirm discharge')
    post.until('A1', discharged=True)
    tap(page, 'Undo')
    post.until('A1', discharged=False)
    tap(page, 'Override')
    page.get_by_label('Why?').fill('an infant')
    tap(page, 'GREEN')
    post.until('A1', colour='green')
    see(page, 'set to green (an infant)', '.history')
    tap(page, 'End the override', 'Confirm end the override')
    post.until('A1', colour='red')
    tap(page, 'Here, at the robot')
    see(page, "NOT placed: the robot's place is unknown")
    tap(page, 'Note')
    page.get_by_label('Note').fill(MARKUP)
    tap(page, 'Send the note')
    see(page, f'note: {MARKUP}', '.history')
    assert not page.locator('img').count()

    page.get_by_role('link', name='List', exact=True).click()
    page.get_by_label('Find or add an id').fill('c1')
    page.keyboard.press('Enter')
    page.get_by_role('link', name='Did you mean C1?').click()
    see(page, 'child', '#casualty .traits')


def test_any_observation_is_withdrawn_from_the_history_and_an_estimate_is_no_count(post, phone):
    post.observe('A1', override_colour='yellow', observer='medic')
    page = phone()
    page.locator('#rows a', has_text='A1').click()
    tap(page, 'Adult: cannot walk', 'About 36, above 30')
    post.until('A1', colour='red', reason='estimated 36 breaths a minute, above 30')
    see(page, 'estimated 36', '.history')
    page.reload()
    page.locator('.history li', has_text='Responder: not walking').get_by_role('button').click()
    tap(page, 'Confirm withdraw')
    post.until('A1', colour='yellow', override_colour='yellow', attention=None)
    see(page, 'estimated 36', '.history s')
    see(page, 'withdrew "not walking', '.history')


def test_a_wide_screen_shows_the_map_and_the_ecg_and_its_key_only_views(post, phone, tmp_path):
    (tmp_path / 'scene.yaml').write_text(
        'duration_s: 600\ncasualties: [{id: A1, position: [0, 0]}, {id: B1, position: [30, 0]}]')
    post.ros.start('monitor_node')
    post.ros.start('simulator_node', scenario=str(tmp_path / 'scene.yaml'), speed=4.0)
    post.until('B1', status='ok')
    page = phone(post.view_key, wide=True)
    left, right = (page.get_by_label(f'{name}, yellow').bounding_box() for name in ('A1', 'B1'))
    bar = page.locator('#ground g').last
    metres = float(bar.text_content().removesuffix(' m'))
    assert (right['x'] - left['x']) / bar.locator('path').evaluate(
        'path => path.getBBox().width') * metres == pytest.approx(30, rel=0.03)
    page.get_by_label('B1, yellow').click()
    see(page, 'Breaths a minute')
    tap(page, 'Show live ECG')
    see(page, 'ECG, last 6 s')
    assert page.evaluate("document.querySelector('.plot line').getBBox().width") > 300
    assert page.locator('#rows').is_visible()
    assert not page.get_by_text('Can they walk?').is_visible()


def test_a_new_red_sounds_on_every_phone_until_a_responder_silences_it(post, phone):
    post.breathe('A1', 18)
    medic, commander, other = phone(script=SENSES), phone(post.view_key), phone()
    tap(medic, "Tap to turn on the alarm's sound")
    assert medic.evaluate('felt') == {'tones': 0, 'shakes': 0}
    post.breathe('A1', 38)
    commander.locator('#alarm').click()
    commander.locator('#alarm').wait_for(state='hidden')
    post.ros.wait_for(lambda: min(medic.evaluate('[felt.tones / 4, felt.shakes]')) >= 2)
    see(other, 'NEW RED: A1')
    medic.locator('#alarm').click()
    other.locator('#alarm').wait_for(state='hidden')
    felt = medic.evaluate('felt')
    medic.wait_for_timeout(2000)
    assert medic.evaluate('felt') == felt


@pytest.mark.parametrize('host', ['127.0.0.1', 'post.test'], ids=['secure', 'plain HTTP'])
def test_a_finding_out_of_range_survives_a_reload_and_keeps_its_time(post, phone, host):
    post.breathe('A1', 18)
    page = phone(host=host, script=WRONG_CLOCK)
    page.locator('#rows a', has_text='18 breaths').click()
    if host == '127.0.0.1':
        page.evaluate('navigator.serviceWorker.ready')
    post.web.stop()
    see(page, 'NO CONNECTION')
    assert '18 breaths' not in page.locator('#casualty').inner_text()
    before_s = time.time()
    tap(page, 'Adult: walks')
    after_s = time.time()
    see(page, '1 PENDING, for A1')
    if host == '127.0.0.1':
        page.reload()
    else:  # as when a tag is scanned
        page.goto('about:blank')
        page.goto(f'http://{host}:{post.port}/#id=A1')
    see(page, 'PENDING: Adult: walks')
    see(page, 'NO CURRENT RATES')
    page.wait_for_timeout(2000)
    post.start_web()
    page.locator('#pending').wait_for(state='hidden')
    see(page, 'GREEN', '#casualty .head')
    observation, = post.observations()
    assert before_s - 1.5 < observation.time_s < after_s + 1.5


def test_a_printed_tag_opens_its_casualty_and_holds_no_key(post, phone, tmp_path):
    zxingcpp, image = pytest.importorskip('zxingcpp'), pytest.importorskip('PIL.Image')
    post.observe(MARKUP, walking=True)
    assert main(['tags', MARKUP, 'A08..A10', '--output', str(tmp_path / 'tags.html')]) == 0
    page = phone(wide=True)
    see(page, 'GREEN')
    page.goto((tmp_path / 'tags.html').as_uri())
    assert page.locator('figcaption').all_inner_texts() == [MARKUP, 'A08', 'A09', 'A10']
    picture = page.locator('figure').first.screenshot()
    code, = zxingcpp.read_barcodes(image.open(io.BytesIO(picture)))
    assert 'key' not in code.text
    page.goto(code.text)
    see(page, MARKUP, '#casualty h1')

    stranger = phone('wrong')
    see(stranger, 'no valid key')
    assert not stranger.locator('#rows li').count()
