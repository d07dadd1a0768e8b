"""What a responder does on the page, and what they see and hear of it."""
# Counts what the page asks the phone to play, and lets it through.
SENSES = """
window.felt = {tones: 0, shakes: 0};
const start = OscillatorNode.prototype.start, vibrate = navigator.vibrate.bind(navigator);
OscillatorNode.prototype.start = function (time) { felt.tones++; start.call(this, time); };
navigator.vibrate = (pattern) => { felt.shakes += pattern !== 0; return vibrate(pattern); };
"""
MARKUP = '<img src=x onerror=alert(1)>/../#&?'
UNHURRIED_MS = 950  # the page takes a quicker second touch at one spot for a double tap


def button(page, label):
    return page.get_by_role('button', name=label, exact=True)


def press(page, *labels):
    """By the keyboard, which need not wait between one button and the next."""
    for label in labels:
        button(page, label).and_(page.locator(':enabled')).press('Enter')


def tap(page, target):
    """By a finger, on a button's label or on a locator."""
    page.wait_for_timeout(UNHURRIED_MS)
    (button(page, target) if isinstance(target, str) else target).click()


def see(page, text, where='body'):
    page.locator(where).get_by_text(text).locator('visible=true').first.wait_for()


def open_casualty(page, casualty_id):
    page.locator(f'#rows a[href^="#id={casualty_id}&"]').wait_for(state='attached')
    page.evaluate('id => { location.hash = `id=${id}&listed`; }', casualty_id)
    see(page, casualty_id, '#casualty h1')


def listed(page):
    return page.locator('#rows .head > b').all_text_contents()


def centre(locator):
    box = locator.bounding_box()
    return box['x'] + box['width'] / 2, box['y'] + box['height'] / 2
