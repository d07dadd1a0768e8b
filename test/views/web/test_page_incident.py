"""A whole incident from the page: care, sensors, evacuation and the review."""
from views.web.gestures import MARKUP, listed, open_casualty, press, see, tap


def test_from_a_bleed_to_the_hospital_and_the_review(post, phone):
    post.observe('T1', walking=True, position={'x': 3, 'y': 4})
    post.observe('T2', walking=False)
    page = phone()
    open_casualty(page, 'T1')
    press(page, 'Life-threatening bleeding', 'Tourniquet', 'I am going')
    page.get_by_label('Your name or call sign').fill('Medic 1')
    page.locator('.sheet').get_by_role('button', name='Save').press('Enter')
    see(page, 'TQ 0 min', '.card')
    see(page, 'Medic 1', '.card')
    press(page, 'Pulse, SpO2')
    page.get_by_label('SpO2').fill('910')
    press(page, 'Send')
    see(page, 'at most 100')
    page.get_by_label('SpO2').fill('91')
    page.get_by_label('Pulse a minute').fill('128')
    press(page, 'Send', 'Done', 'Describe')
    page.get_by_label('A few words').fill(MARKUP)
    press(page, 'Send', 'Done')
    post.until('T1', colour='red', spo2_percent=91, counted_beats_per_minute=128,
               description=MARKUP)

    page.get_by_role('link', name='Evacuate').click()
    tap(page, page.locator('#evacuation .rows a').first)
    page.get_by_label('Vehicle').fill('M4')
    page.get_by_label('Destination').fill(MARKUP)
    press(page, 'They leave now')
    post.until('T1', position=None, claim=None)
    page.get_by_role('link', name='Evacuate').click()
    see(page, '1 red', '.destination')
    assert post.overview()['evacuation'] == ['T2']
    post.observe('T1', pulse=False, observer='crew')
    see(page, 'in M4', '#alarm')

    page.get_by_role('link', name='More', exact=True).click()
    page.get_by_label("The incident's name").fill('Bridge Street')
    press(page, 'Rename', 'It is an exercise', 'Confirm: it is an exercise', 'Close it',
          'Confirm: close it')
    see(page, 'EXERCISE · CLOSED · Bridge Street')
    with page.expect_download() as report:
        press(page, 'Download the report')
    open_casualty(page, 'T2')
    with page.expect_download() as card:
        press(page, 'Hand-over card')
    assert 'T1' not in card.value.path().read_text()
    page.goto('about:blank')
    page.set_content(report.value.path().read_text())
    for words in ('EXERCISE: Bridge Street', 'M4', 'ourniquet', MARKUP):
        see(page, words)
    assert not page.locator('img, script, link').count()


def test_a_sensor_is_given_and_moved_and_two_ids_are_merged_and_parted(post, phone):
    post.breathe('A1B2C3D4', 18)
    for name in ('T1', 'T2', 'T3'):
        post.observe(name, walking=False)
    page = phone()
    open_casualty(page, 'T1')
    press(page, 'Sensor', 'A1B2C3D4 in range', 'It is on T1 from now', 'Done')
    post.until('T1', sensors=['A1B2C3D4'])
    post.breathe('A1B2C3D4', 22, wearer='T1')

    open_casualty(page, 'T2')
    press(page, 'Sensor')
    page.goto(f'{post.url}/#id=A1B2C3D4')  # its tag is scanned
    press(page, 'It is on T2 from now', 'Done')
    post.until('T2', sensors=['A1B2C3D4'], breaths_per_minute=None)
    post.breathe('A1B2C3D4', 38, wearer='T2')
    post.until('T2', colour='red')
    post.until('T1', colour='yellow', sensors=[], breaths_per_minute=None)

    press(page, 'Same person')
    page.get_by_label('Their other id').fill('t3')
    press(page, 'Merge', 'Merge them', 'Done')
    page.get_by_role('link', name='List', exact=True).click()
    post.ros.wait_for(lambda: listed(page) == ['T2', 'T1'])
    open_casualty(page, 'T2')
    press(page, 'Same person', 'Part T3 again')
    post.until('T3', colour='yellow')


def test_mitt_asks_its_own_questions(post, phone):
    post.restart(protocol='mitt')
    post.breathe('A1', 18)
    page = phone()
    open_casualty(page, 'A1')
    press(page, 'Cannot walk', 'Yes', 'Yes, and obey', 'Yes', 'As the patch says: 18',
          'As the patch says: 84')
    post.until('A1', colour='yellow', provisional=False, protocol='mitt')


def test_the_tag_of_a_reused_strap_never_opens_its_last_wearer(post, phone):
    post.breathe('S1', 18)
    post.observe('T1', walking=False)
    post.observe('S1', same_as='T1')
    post.observe('T2', walking=True, patch='S1')
    page = phone()
    see(page, 'GREEN')
    page.goto(f'{post.url}/#id=S1')
    see(page, 'This sensor was last on T2.')
    press(page, 'It is on someone else now')
    page.get_by_label('The id of whoever').fill('1')
    press(page, 'Move it')
    see(page, 'Nobody has the id 1.')
    answer = post.ask('observations', {'casualty_id': 'S1', 'bleeding': True})[1]
    post.until('T2', colour='red')
    assert answer.get('casualty_id', 'T2') == 'T2'
    post.observe('S1', withdraws=answer['observation_id'])
    post.until('T2', colour='green')
