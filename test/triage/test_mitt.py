"""MITT, against the published tool: Vassallo et al., Emerg Med J 2022."""
import itertools

import pytest
from whole_incident import WholeIncident

from edr_ros.cli.main import main
from edr_ros.triage.observation import Colour, Findings, Mental
from edr_ros.triage.protocol import decide
from edr_ros.triage.questions import first_question

WELL = {'walking': False, 'breathing': True, 'mental_status': Mental.RESPONDS, 'infant': False}


def published(bleeding, walking, breathing, voice, over_two, breaths, beats):
    if bleeding:
        return Colour.RED
    if walking:
        return Colour.GREEN
    if not breathing:
        return Colour.BLACK
    is_well = voice and over_two and 12 <= breaths <= 23 and beats < 100
    return Colour.YELLOW if is_well else Colour.RED


def test_every_path_gives_the_published_colour():
    yes_no = (True, False)
    for case in itertools.product(*[yes_no] * 5, (11, 12, 23, 24), (99, 100)):
        bleeding, walking, breathing, voice, over_two, breaths, beats = case
        # The tool stops at the first answer that settles the colour.
        found = {'bleeding': bleeding} | ({} if bleeding else {'walking': walking})
        if not (bleeding or walking):
            found |= {'breathing': False, 'airway_opened': True} if not breathing else {
                'breathing': True, 'infant': not over_two, 'breaths_per_minute': breaths,
                'mental_status': Mental.RESPONDS if voice else Mental.UNRESPONSIVE,
                'beats_per_minute': beats}
        verdict = decide(Findings(**found), name='mitt')
        assert (verdict.colour, verdict.provisional) == (published(*case), False), case


def test_the_questions_come_in_the_published_order():
    question, texts = first_question('mitt'), []
    assert question.answers[0].colour is Colour.RED
    while question:
        texts.append(question.text)
        question = next((each.then for each in question.answers if each.then), None)
    assert texts == ['Bleeding badly? Can they walk?', 'Breathing without help?',
                     'Do they respond to voice?', 'Older than 2 years?',
                     'How many breaths a minute?', 'How many heartbeats a minute?']


@pytest.mark.parametrize(('breaths', 'beats', 'lying', 'walking'), [
    (23.2, 99, 'yellow', 'green'), (16, 132, 'red', 'green'), (26, 80, 'red', 'green'),
    (11, 80, 'red', 'green'), (38, 80, 'red', 'red'), (16, 30, 'red', 'red')])
def test_the_patch_answers_both_numeric_steps(breaths, beats, lying, walking):
    post = WholeIncident(protocol='mitt')
    post.observe('lying', **WELL)
    post.observe('walking', walking=True)
    for name in ('lying', 'walking'):
        post.read(name, *[breaths] * 5, beats=beats)
    assert post.colours() == {'lying': lying, 'walking': walking}
    assert post['lying'].assessment.provisional is (beats == 30)
    assert post['walking'].assessment.needs_attention is (beats == 30)


def test_a_walker_who_sits_down_with_a_fast_heart_is_red():
    post = WholeIncident(protocol='mitt')
    post.observe('a', walking=True)
    post.read('a', *[16] * 5, beats=132)
    post.observe('a', walking=False)
    assert post['a'].assessment.reason == 'heart rate is 100 or more'
    assert post['a'].sounding


def test_a_change_of_protocol_judges_the_readings_anew(tmp_path):
    post = WholeIncident(tmp_path / 'a.db')
    post.read('a', *[16] * 70, beats=132)
    assert post.colours() == {'a': 'yellow'}
    for _ in range(2):
        post.restart(protocol='mitt')
        post.wait(1)
        assert post.colours() == {'a': 'red'}
    post.close()


def test_analyze_takes_the_protocol(tmp_path, capsys):
    (path := tmp_path / 'scene.yaml').write_text(
        '{duration_s: 50, casualties: [{id: a, beats_per_minute: 132}]}')
    for protocol, colour in (('start', 'yellow'), ('mitt', 'red')):
        assert main(['analyze', str(path), '--protocol', protocol, '--format', 'csv']) == 0
        assert f',{colour},' in capsys.readouterr().out.splitlines()[-1]
