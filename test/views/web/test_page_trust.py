"""The page never looks well when it is not, its alarm is heard, and it minds its keys."""
from views.web.gestures import SENSES, button, listed, open_casualty, press, see, tap

from edr_ros.views.web.keys import key_path

IPHONE = "navigator.audioSession = {type: 'auto'};"


def test_without_triage_it_says_so_and_keeps_its_list(post, phone):
    post.breathe('A1', 18)
    page = phone()
    see(page, '18 breaths')
    post.kill_triage()
    see(page, 'NO WORD from triage')
    see(page, 'NO CURRENT RATES')
    post.web.stop()
    post.start_web()
    page.reload()
    see(page, 'Triage cannot be reached')
    assert 'Triage cannot be reached' in post.overview()['problems'][0]
    page.goto(f'{post.url}/#id=NEW1')
    press(page, 'Life-threatening bleeding')
    page.get_by_role('link', name='List', exact=True).click()
    see(page, 'ONLY ON THIS PHONE')
    assert listed(page) == ['NEW1', 'A1']
    assert not page.get_by_text('Waiting for the first casualty').is_visible()

    post.start_triage(stale_after_s=1.0)
    post.until('NEW1', colour='red')
    see(page, 'Nobody is watching A1')
    post.observe('A1', discharge=True)
    post.ros.wait_for(lambda: post.overview()['problems'] == [])


def test_a_new_red_sounds_on_every_phone_until_a_responder_silences_it(post, phone):
    post.breathe('A1', 18)
    medic, commander = phone(script=SENSES), phone(post.view_key)
    tap(medic, 'The alarm is silent. Tap to turn its sound on')
    assert medic.evaluate('felt') == {'tones': 0, 'shakes': 0}
    post.breathe('A1', 38)
    tap(commander, 'Sound on')
    tap(commander, 'Silence')
    commander.locator('#alarm').wait_for(state='hidden')
    post.ros.wait_for(lambda: min(medic.evaluate('[felt.tones / 4, felt.shakes]')) >= 2)

    tag = medic.context.new_page()  # as a scanned tag opens
    tag.goto(f'{post.url}/#id=A1')
    tap(tag, 'Sound on')
    post.ros.wait_for(lambda: tag.evaluate('felt.tones'))
    assert post.until('A1')['alarm_s']

    tag.context.set_offline(True)
    tap(tag, 'Silence')
    tag.locator('#alarm').wait_for(state='hidden')
    assert post.until('A1')['alarm_s']
    tag.context.set_offline(False)
    post.until('A1', alarm_s=None)
    medic.locator('#alarm').wait_for(state='hidden')
    felt = medic.evaluate('felt')
    medic.wait_for_timeout(2000)
    assert medic.evaluate('felt') == felt


def test_a_phone_skips_the_alarm_of_its_own_finding_and_not_the_next(post, phone):
    post.breathe('A1', 18)
    page = phone(host='post.test', script=SENSES + IPHONE)
    open_casualty(page, 'A1')
    tap(page, 'Life-threatening bleeding')
    see(page, 'RED', '.result h2')
    see(page, 'No alarm. The screen may lock')
    assert page.evaluate('[navigator.audioSession.type, felt.tones]') == ['playback', 0]
    page.get_by_role('link', name='More', exact=True).click()
    tap(page, 'Test the alarm')
    post.ros.wait_for(lambda: page.evaluate('felt.tones'))
    post.observe('A1', pulse=False, observer='another')
    see(page, 'NEW RED: A1')


def test_a_worse_link_leaves_the_key_and_a_revoked_key_shows_nobody(post, phone):
    post.observe('A1', walking=True)
    page = phone()
    see(page, 'GREEN')
    for key, words in ((post.view_key, 'That link only views'), ('x' * 24, 'is out of date')):
        page.goto(f'{post.url}/#key={key}')
        see(page, words)
    page.get_by_role('link', name='More', exact=True).click()
    see(page, "This phone has a responder's key")

    post.web.stop()
    open_casualty(page, 'A1')
    press(page, 'Life-threatening bleeding')
    key_path().unlink()
    post.start_web()
    see(page, "This phone's key is no longer valid")
    requests = []
    page.on('request', lambda each: '/api/' in each.url and requests.append(each))
    page.goto(f'{post.url}/#list')
    page.reload()
    see(page, "This phone's key is no longer valid")
    page.wait_for_timeout(3000)
    assert len(requests) <= 2
    assert page.evaluate('localStorage.casualties') is None
    assert not page.get_by_text('GREEN').locator('visible=true').count()
    page.goto(f'{post.url}/#key={post.report_key}')
    post.until('A1', colour='red')

    stranger = phone('wrong')
    see(stranger, 'no valid key')
    assert not listed(stranger)
    assert not button(stranger, 'Silence').is_visible()
