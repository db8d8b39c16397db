"""Verifying a whole layout."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from blocknet.apparatus.box import Box
from blocknet.layout.model import Layout
from blocknet.post.events import Alarm
from blocknet.railway.track import Place
from blocknet.verify.budget import Budget, Exhausted, seldom_collecting
from blocknet.verify.cones.web import Web
from blocknet.verify.findings.jams import Jam, find_jams
from blocknet.verify.findings.passage import Impasse, find_impasses
from blocknet.verify.findings.script import spelt_out, write_script
from blocknet.verify.searches.fault_order import crossed_first, order_matters
from blocknet.verify.searches.prover import Memory, Prover, Settled
from blocknet.verify.searches.search import Found
from blocknet.verify.terms import FIELD, UNBLOCKED, Component, Grain, Hazard, Transition, commands

PROVED: Final = "proved"
ACCIDENT: Final = "accident"
NOT_PROVED: Final = "not proved"

# The shallow search: accidents of up to so many commands, and the states that each cone may take.
SHALLOW: Final = {Grain.WHOLE: (6, 2000), Grain.UNFINISHED: (4, 300)}
# Most layouts are settled in less than that takes, so the proofs get a head start.
HEAD_START_STATES: Final = 20_000
# How many states may go into showing that no accident is shorter.
SHORTENING_STATES: Final = {Grain.WHOLE: 250_000, Grain.UNFINISHED: 15_000}


class Accident(NamedTuple):
    alarm: Alarm
    commands: int
    shortest: Grain | None  # no accident that is made of such transitions has fewer commands
    lines: tuple[str, ...]


@dataclass
class Verdict:
    web: Web
    hazards: int = 0
    proofs: dict[Hazard, Settled] = field(default_factory=dict)
    accident: Accident | None = None
    doubt: str = ""  # why it is not proved
    free_at_rest: list[tuple[str, str]] = field(default_factory=list)  # pairs, as POST.FIELD
    # None: they were not sought, or not to the end.
    impasses: list[Impasse] | None = None
    jams: list[Jam] | None = None

    @property
    def result(self) -> str:
        return ACCIDENT if self.accident else NOT_PROVED if self.doubt else PROVED


@seldom_collecting()
def verify(
    layout: Layout,
    faults: tuple[Transition, ...] = (),
    budget: Budget | None = None,
    memory: Memory | None = None,
    *,
    thorough: bool = True,
) -> Verdict:
    """Prove the layout safe, or find an accident that replays.

    Unless `thorough`, impasses and jams are not sought, and less work goes into shortening an
    accident.
    """
    prover = Prover(Web(layout, faults), budget or Budget(), memory)
    verdict = Verdict(prover.web, len(prover.web.hazards()))
    if _judge_rest(verdict) or _judge_order_of_faults(verdict):
        return verdict
    try:
        _decide(prover, verdict, thorough)
    except Exhausted as error:
        verdict.doubt = f"while {prover.budget.task}, {error}"
    if thorough and verdict.result == PROVED:
        ends = {
            Component(place.post, FIELD, name): verdict.proofs[Hazard("section", *place)].cone
            for place, name in prover.web.end_fields.items()
        }
        with suppress(Exhausted):
            verdict.impasses = list(find_impasses(prover))
            verdict.jams = list(find_jams(prover, ends))
    return verdict


def words_for(hazard: Hazard) -> str:
    if hazard.kind == "circuit":
        return f"the circuit {hazard.name.replace('~', ' - ')}"
    if hazard.kind == "section":
        return f"the section that ends with {hazard.post}.{hazard.name}"
    if hazard.kind == "platform":
        return f"the two ends of {hazard.post}.{hazard.name}"
    against = "what crosses or opposes " * (hazard.kind == "crossing")
    return f"{against}the track from {hazard.post}.{hazard.name} on"


def rest_words(pair: tuple[str, str]) -> str:
    return (
        f"{pair[0]} and {pair[1]} are both free at rest, before anything is done. "
        'Give one of them at_rest = "blocked"'
    )


def _judge_rest(verdict: Verdict) -> bool:
    """Whether a pair is built both free. Its alarm waits until one of the rods has been moved."""
    layout = verdict.web.layout
    wires = [(post, wire) for post in layout.posts.values() for wire in post.box.wires.values()]
    rests = {name: Box(post.box) for name, post in layout.posts.items()}
    ends = [
        (post.name, wire)
        for post, wire in wires
        if all(
            rests[at].fields[name].rod_up and name not in rests[at].bypassed()
            for at, name in ((post.name, wire.field), (wire.peer, wire.far_field))
        )
    ]
    verdict.free_at_rest = [
        (f"{post}.{wire.field}", f"{wire.peer}.{wire.far_field}")
        for post, wire in ends
        if verdict.web.order[post] < verdict.web.order[wire.peer]
    ]
    for post, wire in ends:
        touch = tuple(Transition(verb, post, wire.field) for verb in ("press", "letgo"))
        script = write_script(layout, verdict.web.faults, Found(touch, "both-free"))
        if script and script.alarm:
            verdict.accident = Accident(script.alarm, len(touch), None, script.lines)
            return True
    verdict.doubt = "; ".join(map(rest_words, verdict.free_at_rest))
    return bool(ends)


def _judge_order_of_faults(verdict: Verdict) -> bool:
    """A search starts from one state, so it is no proof if the faults can leave two."""
    layout, faults = verdict.web.layout, verdict.web.faults
    if not order_matters(layout, faults):
        return False
    script = write_script(layout, crossed_first(faults), Found((), "both-free"))
    if script and script.alarm:
        verdict.accident = Accident(script.alarm, 0, None, script.lines)
    else:
        verdict.doubt = "a crossed wire moves a field or not, by which of the faults arises first"
    return True


def _decide(prover: Prover, verdict: Verdict, thorough: bool) -> None:
    def settle() -> None:
        while not _settle_all(prover, verdict, thorough):
            pass

    with prover.budget.at_most(HEAD_START_STATES):
        settle()
        if not verdict.doubt:
            return
    verdict.accident = _shallow_accident(prover, thorough)
    if not verdict.accident:
        settle()


def _shallow_accident(prover: Prover, thorough: bool) -> Accident | None:
    """A short accident must not wait for the proofs of all the hazards that come before it."""
    for grain, (most, states) in SHALLOW.items():
        prover.budget.begin("looking for a short accident")
        found = prover.shallow(grain, most, states)
        if accident := found and _accident(prover, found, thorough):
            return accident
    return None


def _settle_all(prover: Prover, verdict: Verdict, thorough: bool) -> bool:
    """False if a promise has proved untrue: all that leant on it must then be proved again."""
    hazards = prover.web.hazards()
    verdict.proofs, verdict.doubt = {}, ""
    for number, (hazard, cone) in enumerate(hazards.items(), 1):
        prover.budget.begin(f"proving {words_for(hazard)}, {number} of {len(hazards)}")
        settled = prover.settle(hazard, cone, verdict.proofs)
        if not settled.found:
            verdict.proofs[hazard] = settled
        elif settled.found.alarm == UNBLOCKED:
            prover.promises -= {Place(hazard.post, hazard.name)}
            return False
        elif accident := _accident(prover, settled.found, thorough):
            verdict.accident = accident
            break
        else:
            verdict.doubt = (
                f"the search reached the alarm {settled.found.alarm} on {words_for(hazard)}, "
                + _why_unplayed(prover.web.layout, settled.found)
            )
    return True


def _why_unplayed(layout: Layout, found: Found) -> str:
    """The search leaves out far bolts (L8), so one of them may be what stops the trace."""
    starts = (Place(step.post, step.item) for step in found.trace if step.verb == "appear")
    if entry := next((place for place in starts if place in layout.network.twin_entries), None):
        return (
            f"but only with a train that starts on {entry}, which no scenario can name. "
            "Give that stretch a track number of its own"
        )
    moved = {(step.post, step.item) for step in found.trace if step.verb in ("pull", "restore")}
    bolts = [
        f"{bolt.peer}.{bolt.far_lever} on {name}.{bolt.lever}"
        for name, post in layout.posts.items()
        for bolt in post.box.far_bolts.values()
        if not bolt.works_bolt and moved & {(name, bolt.lever), (bolt.peer, bolt.far_lever)}
    ]
    if not bolts:
        return "but only with delays or train movements that no scenario was found for"
    return (
        f"but only by leaving out the bolt {' and '.join(bolts)}. verify has no model of a bolt "
        "on another post's points, so the layout may be safe by it. For a proof, hold those "
        "points at their own post as well"
    )


def _accident(prover: Prover, found: Found, thorough: bool) -> Accident | None:
    web = prover.web
    tries: list[tuple[Found, Grain | None]] = [(found, None)]
    prover.budget.task = "shortening the accident"
    prover.budget.go_to_the_end()
    with suppress(Exhausted):
        for grain, states in SHORTENING_STATES.items():
            shorter, is_shortest = prover.shorten(
                found, grain, states if thorough else states // 10
            )
            if is_shortest or shorter != found:
                tries.append((shorter, grain if is_shortest else None))
            found = shorter
            if not is_shortest:
                break
    for trial, shortest in reversed(tries):
        spelt = spelt_out(web.layout, trial)
        script = write_script(web.layout, web.faults, spelt)
        if script and script.alarm:
            shortest = shortest if spelt == trial else None
            return Accident(script.alarm, commands(spelt.trace), shortest, script.lines)
    return None
