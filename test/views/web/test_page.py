"""Assessing and correcting on the page, in real Chromium, against the real nodes."""
import io
import time

import pytest
from views.web.gestures import MARKUP, button, centre, listed, open_casualty, press, see, tap

from edr_ros.cli.main import main
from edr_ros.triage.observation import Findings, Mental

WRONG_CLOCK = 'const now = Date.now; Date.now = () => now() - 3 * 86400e3;'


def test_a_small_phone_lists_by_urgency_and_an_assessment_takes_five_taps(post, phone):
    post.breathe('A1', 18)
    post.observe(MARKUP, pulse=False, note=MARKUP, description=MARKUP, position={'x': 1, 'y': 2})
    post.observe('C1', walking=True, child=True)
    page = phone(width=320)
    see(page, 'no radial pulse')
    assert listed(page) == [MARKUP, 'A1', 'C1']
    assert page.evaluate('[document.body.scrollWidth, document.body.scrollHeight]') == [320, 740]
    assert 'key' not in page.url
    for target in (page.locator('#rows a', has_text='A1'), 'Adult: cannot walk',
                   'As the patch says: 18', 'Yes', 'Yes'):
        tap(page, target)
    post.until('A1', colour='yellow', provisional=False)
    assert post.observations()[-1].findings == Findings(False, True, False, False, True, False,
                                                        Mental.OBEYS)
    assert min(each.bounding_box()['height']
               for each in page.locator('#casualty button:visible').all()) >= 48
    assert not page.locator('img').count()


def test_no_slip_is_final(post, phone):
    post.observe('A1', note='found')
    page = phone()
    open_casualty(page, 'A1')
    press(page, 'Adult: cannot walk', 'Not breathing', 'No', 'Cancel', 'No', 'Confirm BLACK')
    post.until('A1', colour='black')
    press(page, 'Wrong? Correct it')
    post.until('A1', colour='unknown')
    press(page, 'Yes')
    post.until('A1', colour='red')
    press(page, 'Leaving', 'Discharged')
    post.until('A1', discharged=True)
    press(page, 'Undo', 'Done')
    post.until('A1', discharged=False, colour='red')

    press(page, 'Override', 'GREEN')
    see(page, 'First say why.')
    page.get_by_label('Why?').fill('an infant')
    press(page, 'GREEN', 'Done')
    post.until('A1', colour='green')
    see(page, 'set to green (an infant)', '.history')
    press(page, 'Override', 'End the override', 'Done')
    post.until('A1', colour='red')

    page.reload()
    tap(page, page.locator('.history li:not(:has(s))', has_text='Responder: not walking')
        .get_by_role('button'))
    press(page, 'Confirm withdraw')
    post.until('A1', colour='yellow', provisional=True)
    see(page, 'withdrew "not walking', '.history')


def test_nothing_moves_under_a_finger_and_a_double_tap_answers_once(post, phone):
    post.breathe('A1', 18)
    page = phone()
    open_casualty(page, 'A1')
    press(page, 'Adult: cannot walk')
    aimed = centre(button(page, 'About 36, above 30'))
    post.observe('B1', pulse=False)
    see(page, 'NEW RED: B1')
    post.breathe('A1', 8)  # a flag, and a longer reason
    see(page, 'As the patch says: 8')
    page.mouse.click(*aimed)
    assert post.until('A1', colour='red')['reason'].startswith('estimated 36 breaths')

    press(page, 'Assess anew')
    x, y = centre(button(page, 'Adult: cannot walk'))
    touches = page.context.new_cdp_session(page)
    page.wait_for_timeout(1000)
    first_s = time.time()
    for time_s in (first_s, first_s + 0.7):  # the stamps, whatever the machine's load
        for kind in ('mousePressed', 'mouseReleased'):
            touches.send('Input.dispatchMouseEvent', {
                'type': kind, 'x': x, 'y': y, 'button': 'left', 'clickCount': 1,
                'timestamp': time_s})
        see(page, 'How many a minute?')
    page.wait_for_timeout(500)
    assert page.locator('.assess .trail').inner_text() == 'Adult: cannot walk'


def test_the_receipt_has_the_real_colour_and_a_note_keeps_its_draft(post, phone):
    post.breathe('A1', 38)
    page = phone()
    page.get_by_label('Your name', exact=True).fill('Medic 1')
    press(page, 'Save')
    open_casualty(page, 'A1')
    press(page, 'Adult: cannot walk', 'About 20', 'Yes', 'Yes')
    see(page, 'Your answers alone give YELLOW. But:', '.result')
    see(page, 'RED', '.result h2')

    press(page, 'Note')
    page.get_by_label('Note').fill(f'one\n{MARKUP}')
    page.reload()
    press(page, 'Note (draft)', 'Send the note', 'Done')
    see(page, MARKUP, '.history')
    assert f'one\n{MARKUP}' in page.locator('.history').inner_text()
    assert [each.observer for each in post.observations()] == ['Medic 1'] * 2
    assert not page.get_by_label('Your name', exact=True).is_visible()
    press(page, 'Place', 'Here, at the robot')
    see(page, "NOT placed: the robot's place is unknown")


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
    press(page, 'Adult: walks')
    after_s = time.time()
    see(page, '1 PENDING')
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
    assert main(['tags', MARKUP, 'A08..A09', 'B1, 2103=bed 4,', '--output',
                 str(tmp_path / 'tags.html')]) == 0
    page = phone(wide=True)
    see(page, 'GREEN')
    page.goto((tmp_path / 'tags.html').as_uri())
    assert page.locator('figcaption').all_inner_texts() == [MARKUP, 'A08', 'A09', 'B1', 'bed 4']
    picture = page.locator('figure').first.screenshot()
    code, = zxingcpp.read_barcodes(image.open(io.BytesIO(picture)))
    assert 'key' not in code.text
    page.goto(code.text)
    see(page, MARKUP, '#casualty h1')
