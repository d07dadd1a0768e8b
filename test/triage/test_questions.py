"""The page's questions lead to the protocol's own colours."""
from edr_ros.triage.notes import Entered, Notes
from edr_ros.triage.observation import Colour, Observation
from edr_ros.triage.questions import first_question
from edr_ros.triage.record import Observed
from edr_ros.triage.settings import TriageSettings


def endings(question, taps=1):
    for answer in question.answers:
        if answer.then:
            yield from endings(answer.then, taps + 1)
        else:
            yield answer, taps + (answer.colour is Colour.BLACK)


def verdict_after(*answers):
    notes = Notes(TriageSettings())
    for number, answer in enumerate(answers):
        notes.take(Entered(number, Observed(0, Observation('A', findings=answer.findings), 0)))
    return notes.verdict(rate_within_limits=True)


def test_no_assessment_takes_more_than_five_taps_and_each_settles_the_colour():
    found = list(endings(first_question()))
    assert max(taps for _, taps in found) == 5
    assert {(answer.findings.child, answer.colour) for answer, _ in found} == {
        (child, colour) for child in (True, False) for colour in Colour if colour} | {
            (None, Colour.RED)}  # the bleeding
    for answer, _ in found:
        verdict = verdict_after(answer)
        assert (verdict.colour, verdict.provisional) == (answer.colour, False)


def test_any_slip_is_put_right_by_the_true_assessment():
    """But the patch's rate is not offered once a count stands, which it could not replace."""
    found = [answer for answer, _ in endings(first_question()) if not answer.findings.bleeding]
    for slip in found:
        for truth in found:
            seen = truth.findings
            if not (slip.findings.breaths_per_minute and seen.breathing
                    and not seen.breaths_per_minute):
                assert verdict_after(slip, truth).colour is truth.colour, (slip, truth)
