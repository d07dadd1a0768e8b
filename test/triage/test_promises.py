"""Promises 1 to 6 of docs/record.md, checked after every step of random bad days."""
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from command_post import CommandPost
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.status import Status
from edr_ros.triage.observation import Colour, Findings, Mental, Observation
from edr_ros.triage.urgency import rank

UNKNOWN, GREEN, YELLOW, RED, BLACK = Colour
YEARS_S = 3e8
CALM = {'status': Status.OK, 'breaths_per_minute': 18.0, 'beats_per_minute': 80.0}
DANGERS = {  # each is red in an adult, walking or not, within six readings
    'fast breathing': {**CALM, 'breaths_per_minute': 38.0},
    'slow heart': {**CALM, 'beats_per_minute': 30.0},
    'ventricular tachycardia': {**CALM, 'beats_per_minute': 140.0,
                                'heart_events': (HeartEvent.VENTRICULAR_RUN,)},
    'apnoea': {'status': Status.APNOEA, 'beats_per_minute': 80.0},
    'fibrillation': {'status': Status.FIBRILLATION, 'heart_events': (HeartEvent.FIBRILLATION,)},
    'asystole': {'status': Status.NO_BEATS}}
READINGS = {
    'calm': CALM, **DANGERS, 'fast heart': {**CALM, 'beats_per_minute': 170.0},
    'slow breathing': {**CALM, 'breaths_per_minute': 8.0},
    'pause': {**CALM, 'heart_events': (HeartEvent.PAUSE,)},
    'fading': {'status': Status.NO_RHYTHM, 'beats_per_minute': 80.0, 'rhythm_fading': True},
    'ambiguous': {'status': Status.AMBIGUOUS, 'candidates_per_minute': (24.0, 36.0)},
    'unreadable': {'status': Status.UNREADABLE}, 'no heartbeat': {'status': Status.NO_HEARTBEAT}}
MISSING = [Status.NOISY, Status.LEAD_OFF, Status.SIGNAL_LOST, Status.WARMING_UP, Status.ERROR,
           Status.NO_RHYTHM, Status.CONFLICT]
GRAVE = {  # with the step that each is an answer to
    'not breathing': (Findings(breathing=False), 'breathing'),
    'not breathing, airway opened': (Findings(breathing=False, airway_opened=True), 'breathing'),
    'no pulse': (Findings(pulse=False), 'pulse'),
    'unresponsive': (Findings(mental_status=Mental.UNRESPONSIVE), 'mental_status')}
FINDINGS = {
    **{name: findings for name, (findings, _) in GRAVE.items()},
    'walks': Findings(walking=True), 'cannot walk': Findings(walking=False),
    'pulse': Findings(pulse=True), 'breathes': Findings(breathing=True),
    'obeys': Findings(mental_status=Mental.OBEYS),
    'responds': Findings(mental_status=Mental.RESPONDS),
    'counted 36': Findings(breaths_per_minute=36), 'child': Findings(child=True),
    'adult': Findings(child=False), 'airway opened': Findings(airway_opened=True)}
REPORTS = {
    **{name: {'findings': findings} for name, findings in FINDINGS.items()},
    **{f'set to {colour}': {'override_colour': colour} for colour in (GREEN, YELLOW, RED, BLACK)},
    'reassessed': {'reassessed': True}, 'override ended': {'end_override': True},
    'discharged': {'discharge': True}, 'returned': {'returned': True}}
GIVE = {GREEN: {'walks', 'set to green'},
        BLACK: {'not breathing', 'not breathing, airway opened', 'no pulse', 'set to black'}}


def picture(state):
    """All that a view shows, but for times of day."""
    assessment = replace(state.assessment, reason=re.sub(r'\d\d:\d\d:\d\d', '',
                                                         state.assessment.reason))
    return (assessment, state.findings, state.override_colour, state.discharged, state.stale,
            [(each.cause, each.silenced_s is None) for each in state.alarms])


class BadDay(RuleBasedStateMachine):
    """`day` is what really happened. Played to a post where nothing fails, it gives the truth."""

    Post = CommandPost

    @initialize(relax_after_s=st.sampled_from([0.0, 0.0, 20.0]))
    def start(self, relax_after_s):
        self.folder = tempfile.TemporaryDirectory()
        self.settings = {'relax_after_s': relax_after_s}
        self.post = self.Post(Path(self.folder.name, 'incident.db'), **self.settings)
        self.truth = self.Post(**self.settings)
        self.day, self.sent, self.withdrawn = [], [], set()
        self.exact = True  # nothing has been lost and sent again, which shifts its arrival
        self.unanswered = {}  # the grave findings that nobody has checked again
        self.send('placed', Observation('a', note='found'))

    def teardown(self):
        if hasattr(self, 'post'):
            self.post.journal.close()
            self.folder.cleanup()

    def keep(self, promise, holds):
        assert holds, f'{promise}: {self.post.state}'

    def happen(self, act, name=None):
        self.day.append((name, act))
        act(self.post)
        act(self.truth)

    def send(self, words, observation, age_s=0.0):
        name = f'{words} {len(self.day)}'
        observation = replace(observation, observation_id=name)
        self.happen(lambda post: post.wait(1))
        self.happen(lambda post: post.observe(observation, age_s), name)
        self.sent.append((observation, self.post.true_s - age_s))
        return name

    def read(self, count, **fields):
        for _ in range(count):
            before = self.post.state
            self.happen(lambda post: post.read(**fields))
            self.check_change(before)
            if 'possible ventricular fibrillation' in before.assessment.reason:
                self.keep('5: no cause displaces another', self.settings['relax_after_s']
                          or 'ventricular fibrillation' in self.post.state.assessment.reason)

    def check_change(self, before, report=None):
        was, now = before.assessment.colour, self.post.state.assessment.colour
        if now in GIVE and was is not now:
            self.keep('1: only a responder gives green or black', report in GIVE[now] or (
                now is GREEN and self.may_give_green(before, report)))
        self.keep('6: nobody becomes unknown again', now is not UNKNOWN or was is UNKNOWN)
        if now is RED and was is not RED and report not in ('child', 'adult'):
            self.keep('5: a new red sounds',
                      self.post.state.sounding or self.post.state.discharged)

    def may_give_green(self, before, report):
        """A slip is answered anew under a green override, or an examination ends that began so."""
        if report in FINDINGS:
            return before.override_colour is GREEN
        return report in ('reassessed', 'override ended') and any(
            each.findings.walking and 0 <= self.post.true_s - seen_s <= 120 + 300
            and seen_s >= before.colour_since_s - self.post.wall_s + self.post.true_s - 1e-3
            for each, seen_s in self.sent)

    @rule(report=st.sampled_from(list(REPORTS)), age_s=st.sampled_from([0, 0, 0, 20, 300]))
    def responder_reports(self, report, age_s):
        before, fields = self.post.state, REPORTS[report]
        name = self.send(report, Observation('a', **fields), age_s)
        self.check_change(before, report)
        if not age_s:
            seen, now = fields.get('findings', Findings()), self.post.state.assessment
            answered = {*seen.checked(), *['breathing'] * (report in (
                'walks', 'obeys', 'responds', 'counted 36')),
                *['mental_status'] * (report == 'walks')}
            self.unanswered = {key: step for key, step in self.unanswered.items()
                               if 'findings' in fields and step not in answered}
            if report in ('walks', 'obeys', 'responds', 'breathes', 'pulse'):
                self.keep('4: a sign of life counts',
                          now.colour is not BLACK or now.needs_attention)
            if report == 'cannot walk':
                self.keep('4: a finding counts', now.colour is not GREEN
                          or self.post.state.override_colour is GREEN)
        if report in GRAVE:
            self.unanswered[name] = GRAVE[report][1]

    @rule(slip=st.sampled_from(['age', 'pulse']))
    def a_slip_is_answered_anew(self, slip):
        before = self.post.state
        step, truth = ('child', bool(before.findings.child)) if slip == 'age' else ('pulse', True)
        if slip == 'pulse' and (before.findings.pulse is False
                                or before.findings.breathing is False):
            return
        for value in (not truth, truth):
            self.send(slip, Observation('a', findings=Findings(**{step: value})))
        self.unanswered = {key: each for key, each in self.unanswered.items() if each != step}
        after = self.post.state
        self.keep('2: a slip erases no red', before.assessment.colour is not RED
                  or after.assessment.colour is RED)
        if slip == 'pulse':
            self.keep('2: a slip erases no override',
                      after.override_colour is before.override_colour)

    @rule(data=st.data())
    def an_observation_is_withdrawn(self, data):
        names = [each.observation_id for each, _ in self.sent[1:]
                 if not each.withdraws and each.observation_id not in self.withdrawn]
        if not names:
            return
        name = data.draw(st.sampled_from(names))
        self.withdrawn |= {name, self.send('withdrawal', Observation('a', withdraws=name))}
        self.unanswered.pop(name, None)
        self.truth = self.Post(**self.settings)
        for each, act in self.day:
            if each not in self.withdrawn:
                act(self.truth)

    @rule(kind=st.sampled_from(list(READINGS)), count=st.sampled_from([1, 2, 4, 7]))
    def the_patch_reads(self, kind, count):
        self.read(count, **READINGS[kind])

    @precondition(lambda self: self.post.radio and not self.post.state.findings.child)
    @rule(danger=st.sampled_from(list(DANGERS)), lapse=st.sampled_from(MISSING))
    def a_new_danger_sounds_once(self, danger, lapse):
        self.read(13, **CALM)
        self.silence()
        self.read(7, **DANGERS[danger])
        if self.post.state.assessment.colour is BLACK:
            return
        self.keep('5: a new danger shows', self.post.state.assessment.colour is RED
                  and not self.post.state.discharged)
        self.keep('5: a new danger sounds', self.post.state.sounding)
        self.silence()
        self.read(1, status=lapse)
        self.read(7, **DANGERS[danger])
        self.keep('5: the same danger sounds once', not self.post.state.sounding)

    @precondition(lambda self: self.post.radio and not self.post.state.findings.child)
    @rule(danger=st.sampled_from(list(DANGERS)))
    def the_strap_of_someone_discharged_is_reused(self, danger):
        self.read(7, **DANGERS[danger])
        self.silence()
        self.send('discharged', Observation('a', discharge=True))
        self.read(2, status=Status.LEAD_OFF)
        self.read(7, **DANGERS[danger])
        self.keep('5: a red in someone who has left sounds',
                  self.post.state.sounding or self.post.state.assessment.colour is BLACK)

    @rule()
    def silence(self):
        if alarm_ids := tuple(each.alarm_id for each in self.post.state.sounding):
            self.send('silence', Observation('a', silences=alarm_ids))
        self.keep('5: a silence is heard', not self.post.state.sounding)

    @rule(status=st.sampled_from([None, *MISSING]), count=st.sampled_from([1, 3, 50]))
    def data_is_missing(self, status, count):
        self.catch_up()
        for _ in range(count):
            before = self.post.state
            self.happen(lambda post: post.read(status=status) if status else post.wait(5))
            was, now = before.assessment, self.post.state.assessment
            self.keep('6: missing data lowers no colour', now.colour is was.colour)
            self.keep('6: missing data lowers no flag', now.attention >= was.attention)
            self.keep('6: missing data lowers no rank',
                      rank(self.post.state)[:3] <= rank(before)[:3])
            self.keep('5: missing data raises no alarm',
                      len(self.post.state.sounding) == len(before.sounding))

    def catch_up(self):
        """Let the readings of a radio gap arrive, if they can."""
        for _ in range(2 * bool(self.post.radio and len(self.post.outbox))):
            self.happen(lambda post: post.wait(8))

    @rule(data=st.data())
    def an_observation_comes_again(self, data):
        observation, seen_s = data.draw(st.sampled_from(self.sent))
        self.post.observe(observation, self.post.true_s - seen_s)

    @rule()
    def the_radio_breaks_or_mends(self):
        before, radio = self.post.state, not self.post.radio
        self.exact &= not self.post.journal.full
        self.happen(lambda post: setattr(post, 'radio', radio))
        self.catch_up()
        self.check_change(before)

    @rule()
    def the_disk_fills_or_clears(self):
        self.exact &= self.post.radio
        self.post.journal.full = not self.post.journal.full
        self.post.tick()

    @rule(step_s=st.sampled_from([3600, -3600, YEARS_S, -YEARS_S]))
    def the_clock_steps(self, step_s):
        if abs(self.post.wall_error_s + step_s) < 2 * YEARS_S:
            self.post.wall_error_s += step_s
            self.post.tick()

    @rule(reboot=st.booleans(), step_s=st.sampled_from([0, 3600, -3600, -YEARS_S]))
    def triage_crashes(self, reboot, step_s):
        """After a reboot, a clock that is ahead cannot be told from a long stop."""
        before, post = self.post.state, self.post
        was_full, post.journal.full = post.journal.full, False
        self.happen(lambda post: post.wait(0) if post is not self.post else None)
        self.exact &= not (was_full or (reboot and (step_s or not post.radio)))
        post.boots += reboot
        if abs(post.wall_error_s + step_s) < 2 * YEARS_S:
            post.wall_error_s += step_s
        post.crash()
        post.tick()
        if was_full:
            self.catch_up()
        else:
            self.keep('3: a restart keeps the colour',
                      post.state.assessment.colour is before.assessment.colour)
            self.keep('5: a restart sounds nothing anew',
                      len(post.state.sounding) == len(before.sounding))
        if before.assessment.colour is RED and post.radio and not len(post.outbox):
            self.keep('4: a crash loses no red', post.state.assessment.colour is RED
                      or self.settings['relax_after_s'] or self.was_reassessed())

    def was_reassessed(self):
        return any(each.reassessed for each, _ in self.sent)

    @invariant()
    def the_state_is_that_of_a_day_without_faults(self):
        if self.exact:
            assert picture(self.post.state) == picture(self.truth.state), '2 and 3: same state'

    @invariant()
    def what_is_acknowledged_is_stored(self):
        observation_ids, numbers = self.post.stored()
        self.keep('4: what is acknowledged is stored', self.post.acknowledged <= observation_ids
                  and set(range(self.post.receipted)) <= numbers)

    @invariant()
    def a_grave_finding_is_not_lost(self):
        assessment = self.post.state.assessment
        if self.unanswered:
            self.keep('4: a grave finding needs attention',
                      assessment.colour in (RED, BLACK) or assessment.needs_attention)


TestBadDay = BadDay.TestCase
# Shrinking a failure takes minutes. Add Phase.shrink when one is too long to read.
TestBadDay.settings = settings(max_examples=120, stateful_step_count=25, phases=[Phase.generate],
                               report_multiple_bugs=False)
