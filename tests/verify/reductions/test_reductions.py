"""Each reduction against what it replaces, and the model against the product."""

from itertools import islice
from random import Random

import pytest

from blocknet.layout.load import from_sources, load_layout
from blocknet.layout.starter import starter_files
from blocknet.verify.asking.locks import locks_of, without
from blocknet.verify.budget import Budget
from blocknet.verify.cones.cut import Cutter
from blocknet.verify.cones.web import Web
from blocknet.verify.models.exact import Delayed
from blocknet.verify.reductions.reduced import Reduced
from blocknet.verify.reductions.strokes import Unbounded
from blocknet.verify.searches.prover import Prover
from blocknet.verify.searches.search import cheapest
from blocknet.verify.terms import (
    FIELD,
    KEY,
    KEY_LOCK,
    LEVER,
    LOCK,
    Component,
    Grain,
    Transition,
    commands,
)
from blocknet.verify.verdict import verify
from blocknet.virtual.line import VirtualLine
from tests.verify.plain_search import explore, plain_model, plainly_safe, small

LOCKS = [lock for lock in locks_of(small()) if not lock.is_alias]
TABLES = {FIELD: "fields", LEVER: "levers", LOCK: "button_locks", KEY: "keys", KEY_LOCK: "relays"}


def reduced(web, cone):
    return Reduced(Cutter(web).cut(cone), Budget(), {})


def classes_prove(web):
    try:
        return not reduced(web, web.everything).doubts(None)
    except Unbounded:
        return False


def faces(parts):
    """All that a frame can feel: its parts, without the teeth of their sectors."""
    return frozenset(
        (part, value._replace(teeth=0) if part.kind == FIELD else value)
        for part, value in parts
        if part.kind in TABLES
    )


def parts_in(model, state):
    for stepper, number in zip(model.steppers, state[0][0], strict=True):
        for kind, table in TABLES.items():
            for name, value in getattr(stepper.states[number].box, table).items():
                yield Component(stepper.site.name, kind, name), value


def test_both_searches_find_the_small_layout_safe():
    assert plainly_safe(small(), in_flight=2)
    assert verify(small(), thorough=False).result == "proved"


@pytest.mark.parametrize("lock", LOCKS, ids=lambda lock: lock.name)
def test_both_searches_agree_with_each_lock_taken_out(lock):
    layout = without(small(), [lock])
    web, safe = Web(layout), plainly_safe(layout)
    verdict = verify(layout, thorough=False)
    assert verdict.result == ("proved" if safe else "accident")
    # On its own too: in `verify` a quicker search meets most accidents before this one runs.
    assert classes_prove(web) == safe
    if not safe:
        whole = Prover(web, Budget())
        whole.promises = frozenset()
        shortest = cheapest(whole.model(web.everything, Grain.UNFINISHED), None, Budget())
        assert verdict.accident.commands == commands(shortest.trace)


@pytest.mark.parametrize("kind", ["sticking", "worn", "stiff", "symmetric-teeth", "crossed", "cut"])
def test_both_searches_agree_about_faults(kind):
    layout = small(pawl=("short_screw = true\n        proves", "proves"))
    faults = (Transition("fault", "Bro", "end", kind),)
    web, safe = Web(layout, faults), plainly_safe(layout, faults)
    assert verify(layout, faults, thorough=False).result == ("proved" if safe else "accident")
    assert classes_prove(web) == safe


@pytest.mark.parametrize("field", ["plain", "most", "twin-a", "mixed", "via-a", "near"])
def test_classes_show_every_face_that_teeth_and_packets_can(field):
    web = Web(load_layout("workshop"))
    cone = web.cone(web.ends("L", field))
    classes = reduced(web, cone)
    assert not classes.doubts(None)
    shown = {faces(view.items()) for view in classes.views()}
    steppers = Prover(web, Budget()).model(cone, Grain.DELAYED).steppers
    plain = Delayed(Cutter(web).cut(cone), steppers, in_flight=4)
    met = {faces(parts_in(plain, state)) for state, _ in islice(explore(plain), 8000)}
    assert len(met) > 10
    assert met <= shown


def test_the_plain_search_does_delay_pulses():
    model = plain_model(small(), in_flight=3)
    queues = (queue for state, _ in islice(explore(model), 5000) for queue in state[0][1])
    assert any(sum(packet.is_pulse for packet in queue) == 3 for queue in queues)


def walk(model, random, length):
    state = model.start
    for _ in range(length):
        transitions = [outcome[0] for outcome in model.outcomes(state, posts=())]
        for stepper, number in zip(model.steppers, state[0][0], strict=True):
            transitions += stepper.transitions(number)
        # Levers that are put back at once would soon jam every section.
        (transition,) = random.choices(
            transitions, [0.1 if transition.verb == "restore" else 1 for transition in transitions]
        )
        if not (outcomes := list(model.follow(state, transition))):
            continue
        ((_, state, mishaps),) = outcomes
        assert not mishaps
        yield transition, state


@pytest.mark.parametrize("name", ["station", "siding", "closed", "workshop"])
def test_a_cone_can_do_all_that_it_does_in_the_layout(name):
    web = Web(load_layout(name))
    prover, random = Prover(web, Budget()), Random(name)
    prover.promises = frozenset()
    for _ in range(2):
        whole = prover.model(web.everything, Grain.WHOLE)
        trace = [transition for transition, _ in walk(whole, random, 250)]
        for _ in range(8):
            parts = random.sample(sorted(web.everything), 3)
            parts += [e for p in parts if p.kind == FIELD for e in web.ends(p.post, p.name)]
            model = prover.model(web.cone(parts), Grain.UNFINISHED)
            if any(site.unwatched for site in model.cut.sites):
                continue
            states = {model.start}
            for transition in filter(model.has, trace):
                # A stroke whose loop is open outside the cone is one without current.
                variants = [transition]
                if transition.verb == "block":
                    variants.append(transition._replace(verb="press", amount=0, hz=0.0))
                after = [
                    outcome
                    for state in states
                    for variant in variants
                    for outcome in model.follow(state, variant)
                ]
                letgo = Transition("letgo", transition.post, transition.item)
                states = {state for made, state, _ in after if made == transition}
                pressed = (state for made, state, _ in after if made != transition)
                states |= {end for state in pressed for _, end, _ in model.follow(state, letgo)}
                assert states, (parts, transition)


@pytest.mark.parametrize("name", ["station", "siding", "workshop"])
def test_the_model_takes_and_refuses_what_a_post_does(name):
    layout, random = load_layout(name), Random(name)
    web, line = Web(layout), VirtualLine(layout)
    model = Prover(web, Budget()).model(web.everything, Grain.UNFINISHED)
    state, taken = model.start, 0
    for _ in range(300):
        site = random.choice(model.cut.sites)
        box, hz = line.posts[site.name].box, site.box.profile.normal_hz
        choices = [
            (f"{verb} {lever} to {travel}%", Transition(verb, site.name, lever, amount=travel))
            for lever, stands in box.levers.items()
            for travel in {0, 50, 100} - {stands.travel}
            for verb in ["pull" if travel > stands.travel else "restore"]
        ]
        for button in site.buttons:
            again, cycles = "(again)" * (box.fields[button].word == "half"), random.choice([3, 12])
            if box.fields[button].word != "pressed" and not line.posts[site.name].circuits.why_open(
                button
            ):
                transition = Transition("block", site.name, button, again, "", cycles, hz)
                choices += [(f"block {button} {cycles} cycles", transition)] * 2
        for lock in site.box.key_locks.values():
            verb = "take" if box.has_key(lock.name) else "put"
            text = f"take {lock.key}" if verb == "take" else f"put {lock.key} in {lock.name}"
            choices.append((text, Transition(verb, site.name, lock.key, lock.name)))
        text, transition = random.choice(choices)
        job, outcomes = line.command(site.name, text), list(model.follow(state, transition))
        line.run_for(3000)
        assert bool(outcomes) != bool(job.refusal), text
        if outcomes:
            ((_, state, _),) = outcomes
            taken += 1
        for stepper, number in zip(model.steppers, state[0][0], strict=True):
            assert (
                stepper.states[number].frozen() == line.posts[stepper.site.name].circuits.frozen()
            )
    assert taken > 30


def test_a_longer_chain_needs_hardly_more_search():
    states = []
    for posts in (7, 14):
        budget = Budget()
        verdict = verify(from_sources("chain", starter_files(posts)), budget=budget, thorough=False)
        assert (verdict.result, len(verdict.proofs)) == ("proved", 6 * posts - 4)
        states.append(budget.states)
    assert states[1] < 1.1 * states[0]
