"""Finding anyone at once: the search, the filters and the map."""
import pytest
from views.web.gestures import button, centre, listed, open_casualty, press, see, tap


def marker(page, name):
    return page.locator(f'#ground .marker[aria-label*="{name},"] polygon').first


def test_the_counts_filter_and_a_search_never_adds_anyone(post, phone):
    post.observe('T117', pulse=False, description='red jacket', position={'x': 0, 'y': 0})
    post.observe('T2', walking=True, position={'x': 9, 'y': 0})
    post.observe('Zoë', walking=True)
    page = phone()
    tap(page, '2 green')
    see(page, 'HIDDEN: 1 of 3, with 1 RED')
    assert listed(page) == ['T2', 'Zoë']
    page.get_by_role('link', name='Map', exact=True).click()
    marker(page, 'T2').wait_for()
    assert page.locator('#ground .marker').count() == 1
    press(page, '2 green')

    search = page.get_by_label('Find a casualty')
    assert search.bounding_box()['y'] < 120
    for typed in ('117', 'JACKET'):
        search.fill(typed)
        search.press('Enter')
        see(page, 'T117', '#casualty h1')
        page.get_by_role('link', name='List', exact=True).click()
    search.fill('118')
    search.press('Enter')
    see(page, 'Nobody here matches.')
    page.get_by_role('link', name='Add').click()
    button(page, 'Assess 118 as new').wait_for()
    page.get_by_label('The id on their tag').fill('z oe')
    press(page, 'Open Zoë')
    see(page, 'Zoë', '#casualty h1')
    assert len(post.observations()) == 3


def test_the_map_hides_nobody_and_a_tap_places_someone(post, phone):
    post.observe('G1', walking=True, position={'x': 0, 'y': 0})
    for name, x in (('R1', 0), ('R2', 0.2), ('FAR', 60)):
        post.observe(name, pulse=False, position={'x': x, 'y': 0})
    post.observe('LOST', pulse=False)
    page = phone()
    page.get_by_role('link', name='Map', exact=True).click()
    see(page, '1 not on the map, 1 RED')
    assert page.locator('#ground .marker.red').count() == 2
    x, y = centre(marker(page, 'R1'))
    page.touchscreen.tap(x, y)
    see(page, '3 are here')
    tap(page, page.locator('#chooser a', has_text='R2'))
    see(page, 'R2', '#casualty h1')

    page.get_by_role('link', name='Map', exact=True).click()
    marker(page, 'R1').wait_for()
    touches = page.context.new_cdp_session(page)
    for kind, apart in (('touchStart', 20), ('touchMove', 40), ('touchMove', 100)):
        touches.send('Input.dispatchTouchEvent', {'type': kind, 'touchPoints': [
            {'x': x, 'y': y + side * apart, 'id': side + 1} for side in (-1, 1)]})
    touches.send('Input.dispatchTouchEvent', {'type': 'touchEnd', 'touchPoints': []})
    pointer = page.get_by_label('1 red out of sight')
    pointer.wait_for()
    page.wait_for_timeout(1000)
    page.touchscreen.tap(*centre(pointer))
    marker(page, 'FAR').wait_for()

    tap(page, '1 not on the map, 1 RED')
    tap(page, page.locator('#chooser a', has_text='LOST'))
    press(page, 'Place')
    tap(page, page.get_by_role('link', name='Tap the place on the map'))
    see(page, 'Tap where LOST is')
    page.wait_for_timeout(1000)
    page.touchscreen.tap(*centre(marker(page, 'FAR')))
    placed = post.ros.wait_for(lambda: post.until('LOST')['position'])
    assert (placed['x'], placed['y']) == pytest.approx((60, 0), abs=0.5)
    press(page, 'Undo')
    post.until('LOST', position=None)


def test_a_wide_screen_shows_the_map_and_the_ecg_and_its_key_only_views(post, phone, tmp_path):
    (tmp_path / 'scene.yaml').write_text(
        'duration_s: 600\ncasualties: [{id: A1, position: [0, 0]}, {id: B1, position: [30, 0]}]')
    post.ros.start('monitor_node')
    post.ros.start('simulator_node', scenario=str(tmp_path / 'scene.yaml'), speed=4.0)
    post.until('B1', status='ok')
    page = phone(post.view_key, wide=True)
    marker(page, 'B1').wait_for()
    left, right, bar, metres = page.evaluate("""() => [
        ...['A1', 'B1'].map((name) => document.querySelector(`.marker[aria-label^=${name}]`)
            .transform.baseVal[0].matrix.e),
        document.querySelector('.scale path').getBBox().width,
        parseFloat(document.querySelector('.scale').textContent)]""")
    assert (right - left) / bar * metres == pytest.approx(30, rel=0.03)
    open_casualty(page, 'B1')
    see(page, 'Breaths a minute')
    press(page, 'Show live ECG')
    see(page, 'ECG, last 6 s')
    assert page.locator('#rows').is_visible()
    assert not page.get_by_text('Can they walk?').is_visible()
