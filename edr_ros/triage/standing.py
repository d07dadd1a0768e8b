"""Where a casualty stands: their observations and the patch's episodes, taken in time's order.

This is the one place that gives a colour, holds a red, ends it, and raises a red's alarms.
"""
from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from edr_ros.triage.alarms import Alarm, OpenAlarms
from edr_ros.triage.causes import Cause, worse
from edr_ros.triage.evidence.episode import Calm, Episode
from edr_ros.triage.evidence.summary import PatchEvidence
from edr_ros.triage.notes import CLOCK_SLACK_S, OVERRIDE, Entered, Notes, disproves, signs_of_life
from edr_ros.triage.observation import Colour, Findings
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.record import Observed
from edr_ros.triage.settings import TriageSettings

# "Walks", and then "reassessed" or the end of an override, are one examination within this time.
EXAMINATION_S = 120.0
MAX_LATE = 4  # the first and the newest, which is enough for a reason; the journal has them all

Step = Entered | Episode | Calm


@dataclass
class Held:
    """A cause for red that the patch has shown, and that nobody has ended."""

    newest: Episode
    worst_per_minute: float | None = None  # of the episodes that had ended by the last step
    patch_ids: set[str] = field(default_factory=set)
    late: list[Episode] = field(default_factory=list)
    while_walking: bool = True  # each began in someone who was walking
    spares_walkers: bool = True  # each of them does
    disproved: bool = False  # by a responder, since the newest ended


class Standing:
    """Build it with `of`. It can then take further steps, as long as they come in order."""

    def __init__(self, entered: Sequence[Entered], settings: TriageSettings) -> None:
        self._ages = list(filter(_tells_age, entered))
        self.by_age = protocol_by_age(self._ages)
        self.protocol = Protocol.MITT if settings.protocol == 'mitt' else self.by_age
        self.notes = Notes(settings)
        self.verdict = self.notes.verdict()
        self.colour, self.since_s = Colour.UNKNOWN, math.inf
        self.held: dict[Cause, Held] = {}
        self.alarms = OpenAlarms()
        self.reassessed_s = -math.inf
        self.overlooked: list[Episode] = []  # ended by a reassessment before triage heard of them
        self.life_reported: Entered | None = None  # since black was given
        self.discharge: Entered | None = None  # while they are away
        self.departure: Entered | None = None  # until they return, also if they get worse
        self.worse_after_discharge = False
        self.left_s = -math.inf  # when they last left, unless a responder has had them back since
        self.checked_s = -math.inf  # when a responder last assessed them
        self.reached: tuple[float, ...] = (-math.inf,)  # the order of the last step
        self._observed: list[Entered] = []
        self._going_on: list[Episode] = []
        self._assessed = False  # something is known, so they are never UNKNOWN again

    @classmethod
    def of(cls, entered: Sequence[Entered], evidence: PatchEvidence,
           settings: TriageSettings) -> Standing:
        """The standing after these observations, none of them withdrawn, and this evidence."""
        standing = cls(entered, settings)
        steps: list[Step] = [*entered, *evidence.episodes, *evidence.calms]
        for step in sorted(steps, key=order):
            standing.take(step)
        return standing

    @property
    def limits(self) -> Protocol:
        """The protocol whose limits their rates must be within now."""
        return self.by_age if self.notes.findings.walking else self.protocol

    @property
    def reds(self) -> dict[Cause, Held]:
        """The held causes that call for red now. Some do not in someone who walks."""
        if self.held and self.notes.findings.walking:
            return {cause: each for cause, each in self.held.items() if not each.spares_walkers}
        return self.held

    def applies(self, episode: Episode) -> bool:
        """Whether an episode is beyond this casualty's limits."""
        return episode.applies(self.protocol, self.by_age)

    def showing(self, now_s: float) -> dict[Cause, Episode]:
        """The episodes that go on at this time, which is not before the last step."""
        return {each.cause: each for each in self._going_on if each.end_s > now_s}

    def worst_per_minute(self, cause: Cause) -> float | None:
        """The most extreme rate of a held cause."""
        worst = self.held[cause].worst_per_minute
        for each in self._going_on:
            if each.cause is cause:
                worst = worse(cause, worst, each.worst_per_minute)
        return worst

    def checks_s(self, cause: Cause) -> list[float]:
        """When responders have reassessed them, or have found the opposite of a cause."""
        return [each.event.seen_s for each in self._observed if each.event.observation.reassessed
                or disproves(each.event.observation.findings, cause)]

    def take(self, step: Step) -> None:
        """Take the next step."""
        self.reached = order(step)
        time_s, heard_s, *_ = self.reached
        self._end_episodes(time_s)
        if isinstance(step, Entered):
            self._observe(step)
        elif isinstance(step, Episode):
            self._begin(step)
        elif step.protocol is self.protocol:
            self._calm(step)
        self._settle(time_s, heard_s, step if isinstance(step, Entered) else None)

    def _observe(self, entered: Entered) -> None:
        event, observation = entered.event, entered.event.observation
        self.notes.take(entered)
        self._observed.append(entered)
        known_s = known_until_s(event)
        if observation.reassessed:
            self.reassessed_s, self.life_reported = event.seen_s, None
            self.overlooked = [each for each in self.overlooked if each.heard_s > known_s]
            self._release(known_s)
        for cause in self.held.keys() - self.showing(event.seen_s).keys():
            self.held[cause].disproved |= disproves(observation.findings, cause)
        if any(not self._is_excused(each) for each in self._going_on):
            self.notes.forget_good_news()
        if self.colour is Colour.BLACK and signs_of_life(observation.findings):
            self.life_reported = entered
        if observation.assesses:
            self.checked_s = event.seen_s
        if observation.leaves:
            self.discharge, self.worse_after_discharge, self.left_s = entered, False, event.seen_s
            self.departure = entered if observation.departure else self.departure
        elif observation.returned or (observation.assesses and not self.departure):
            # A finding may be made in the ambulance, so only a return ends a departure.
            self.discharge, self.departure, self.worse_after_discharge = None, None, False
            self.left_s = -math.inf

    def _begin(self, episode: Episode) -> None:
        # A red that was shown for a wrong age still outdates the good news from before it.
        age_then = [each for each in self._ages if each.event.time_s <= episode.heard_s]
        applies, then = self.applies(episode), protocol_by_age(age_then)
        if self._is_excused(episode):
            is_red = False
        elif is_red := applies or episode.applies(
                then if self.protocol is self.by_age else self.protocol, then):
            self.notes.forget_good_news()
            self._assessed = True
        if not applies:
            return
        cause, known = episode.cause, self.held.get(episode.cause)
        goes_on = any(each.cause is cause for each in self._going_on)
        # In someone who has left, less will do: their patch may be on someone else by now.
        is_new = not goes_on and (known is None or known.disproved or episode.follows_recovery or (
            self.discharge is not None and (episode.after_break or episode.clear_readings > 0)))
        held = self.held[cause] = known or Held(episode)
        held.newest, held.disproved = episode, False
        held.patch_ids.add(episode.patch_id)
        held.while_walking &= not is_red
        held.spares_walkers &= episode.spares_walkers
        if episode.late and is_new:
            held.late = [*held.late[:1], *held.late[1:][2 - MAX_LATE:], episode]
        self._going_on.append(episode)
        self.alarms.recur(Alarm(cause, cause.words, episode.onset_s, episode.heard_s), is_new)

    def _calm(self, calm: Calm) -> None:
        self._assessed = True
        # Another patch may be on someone else.
        if calm.relaxes and self.reds and not self._going_on and all(
                each.patch_ids <= {calm.patch_id, ''} for each in self.held.values()):
            self._release(math.inf)
            self.notes.forget_good_news()

    def _release(self, known_s: float) -> None:
        """Let go of each held cause that the patch is not showing at this moment."""
        showing = {each.cause for each in self._going_on}
        for cause in [each for each in self.held if each not in showing]:
            held = self.held.pop(cause)
            self.overlooked += [each for each in held.late if each.heard_s > known_s]

    def _end_episodes(self, time_s: float) -> None:
        ended = [each for each in self._going_on if each.end_s <= time_s]
        self._going_on = [each for each in self._going_on if each.end_s > time_s]
        for episode in ended:
            if not (held := self.held.get(episode.cause)):
                continue
            held.worst_per_minute = worse(episode.cause, held.worst_per_minute,
                                          episode.worst_per_minute)
            if held.while_walking and self._is_excused(episode) and not any(
                    each.cause is episode.cause for each in self._going_on):
                del self.held[episode.cause]

    def _is_excused(self, episode: Episode) -> bool:
        return episode.spares_walkers and bool(self.notes.findings.walking)

    def _settle(self, time_s: float, heard_s: float, entered: Entered | None) -> None:
        """Find the colour and the alarms after a step."""
        colour = self._colour()
        if colour is Colour.GREEN and self.colour is not colour and not (
                self.verdict.overridden or self._was_just_seen_walking(entered)):
            self.notes.forget_walking()  # only a fresh finding gives green, never an uncovered one
            self._assessed = True
            colour = self._colour()
        if colour is not self.colour or math.isinf(self.since_s):
            self.colour, self.since_s, self.life_reported = colour, time_s, None
            if colour is Colour.BLACK and entered:
                self.life_reported = self._life_reported_after(entered)
        self._assessed |= colour is not Colour.UNKNOWN
        reds = self.reds if colour is Colour.RED else {}
        found = self.notes.dangers(self.verdict)
        self.alarms.follow({cause: cause.words for cause in reds}
                           | {cause: words for cause, (words, _) in found.items()},
                           time_s, heard_s)
        for cause, (words, source) in found.items():
            if source is entered:
                # What is found again after they have left is news, whether it had ended or not.
                is_new = self.discharge not in (None, entered)
                self.alarms.recur(Alarm(cause, words, time_s, heard_s), is_new)
        if discharge := self.discharge:
            own = [cause for cause, (_, source) in found.items() if _is_own(source, discharge)]
            if any(each.raised_s > known_until_s(discharge.event) and each.cause not in own
                   for each in self.alarms.newest()):
                self.discharge, self.worse_after_discharge = None, True

    def _life_reported_after(self, black: Entered) -> Entered | None:
        """A sign of life with an older stamp that arrived later. Its clock may be wrong."""
        return max((each for each in self._observed if each.number > black.number
                    and signs_of_life(each.event.observation.findings)),
                   key=lambda each: each.number, default=None)

    def _colour(self) -> Colour:
        self.verdict = self.notes.verdict()
        if self.reds and self.verdict.colour is not Colour.BLACK:
            return Colour.RED
        unknown = self.verdict.colour is Colour.UNKNOWN
        return Colour.YELLOW if unknown and self._assessed else self.verdict.colour

    def _was_just_seen_walking(self, entered: Entered | None) -> bool:
        walked = self.notes.sources['walking']
        if entered is None or entered is walked:
            return entered is walked
        override, observation = self.notes.sources.get(OVERRIDE), entered.event.observation
        return (observation.ends_override and order(walked)[0] >= self.since_s
                and (override is None or order(walked) > order(override))
                and entered.event.seen_s - walked.event.seen_s <= EXAMINATION_S)


def known_until_s(event: Observed) -> float:
    """Whoever made this observation cannot have known of what triage heard after this time."""
    return min(event.time_s, event.seen_s + CLOCK_SLACK_S)


def _is_own(finding: Entered, later: Entered) -> bool:
    """Whether the maker of `later` had made that finding too, however late both were heard."""
    observer = later.event.observation.observer
    return finding is later or (bool(observer) and finding.event.observation.observer == observer
                                and order(finding) < order(later))


def order(step: Step) -> tuple[float, ...]:
    """When it happened, then when triage heard of it. At one instant, the patch comes last."""
    if isinstance(step, Entered):
        return step.event.seen_s, step.event.time_s, step.number
    if isinstance(step, Episode):
        return step.onset_s, step.heard_s, math.inf
    return step.time_s, step.time_s, math.inf


def protocol_by_age(entered: Sequence[Entered]) -> Protocol:
    """Age does not change during an incident, so the last word on it judges all the readings."""
    last = max(filter(_tells_age, entered), key=order, default=None)
    seen = last.event.observation.findings if last else Findings()
    return Protocol.JUMPSTART if seen.child or seen.infant else Protocol.START


def _tells_age(entered: Entered) -> bool:
    return entered.event.observation.findings.tells_age
