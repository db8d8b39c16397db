"""The decision diagram, the patches and the lemmas, each against the plain way of doing it."""

from random import Random

import pytest

from blocknet.layout.load import load_layout
from blocknet.verify.asking.locks import locks_of, without
from blocknet.verify.budget import Budget
from blocknet.verify.cones.cut import Cutter
from blocknet.verify.cones.web import Web
from blocknet.verify.reductions.patches import Patch, Patcher
from blocknet.verify.reductions.reduced import Reduced
from blocknet.verify.reductions.state_sets import Occurrence, Reachable
from blocknet.verify.searches.prover import Memory, Prover
from blocknet.verify.terms import Grain, Hazard
from blocknet.verify.verdict import verify
from tests.verify.places import DIAMOND, TERMINUS, TRAP, built
from tests.verify.plain_search import explore


def random_event(random):
    levels, seed = sorted(random.sample(range(6), random.randint(1, 3))), random.random()

    def outcomes(values):
        own = Random(f"{seed} {values}")
        return [tuple(own.randrange(3) for _ in values) for _ in range(own.choice((0, 0, 1, 2)))]

    return Occurrence(levels, outcomes)


def test_saturation_reaches_the_states_that_a_plain_search_does():
    sizes = set()
    for seed in range(25):
        random = Random(seed)
        events, seen = [random_event(random) for _ in range(6)], {(0,) * 6}
        reached = Reachable((0,) * 6, events, lambda: None)
        reached.grow()
        for state in (pending := [*seen]):
            for event in events:
                levels = sorted(event.levels)
                for values in event.after(tuple(state[level] for level in levels)):
                    changes = dict(zip(levels, values, strict=True))
                    if (after := tuple(changes.get(*old) for old in enumerate(state))) not in seen:
                        seen.add(after)
                        pending.append(after)
        assert sorted(reached) == sorted(seen)
        sizes.add(len(seen))
    assert len(sizes) > 10


@pytest.mark.parametrize("name", ["district", "siding", "terminus", "workshop"])
def test_a_patch_does_what_the_whole_box_does(name):
    web, random, steps = Web(load_layout(name)), Random(name), 0
    for site in Cutter(web).cut(web.everything).sites:
        patcher = Patcher(site)
        whole, state = Patch(site, patcher.everything), 0
        patches = {actor: patcher.for_commands(actor) for actor in site.actors}
        for _ in range(8 * len(patches)):
            actor = random.choice(site.actors)
            patch, view = patches[actor], whole.view_of(state)
            commands = [*whole.commands(state, actor)]
            assert [*patch.commands(patch.state_in(view), actor)] == commands
            if commands := [command for command in commands if command.verb != "dab"]:
                command = random.choice(commands)
                state, steps = whole.step(state, command)[0], steps + 1
                after = patch.view_of(patch.step(patch.state_in(view), command)[0])
                assert {**view, **after} == whole.view_of(state)
    assert steps > 50


def first_hazards(web, grain):
    """Those whose alarm a plain search of the whole layout can raise first."""
    model = Prover(web, Budget()).model(web.everything, grain)
    states = (state for state, _ in explore(model))
    return {m.hazard for state in states for *_, wrong in model.outcomes(state) for m in wrong}


@pytest.mark.parametrize(
    ("place", "grain"),
    [(DIAMOND, Grain.WHOLE), (TERMINUS, Grain.WHOLE), (TRAP, Grain.DELAYED)],
    ids=["diamond", "terminus", "trap"],
)
def test_every_search_meets_the_same_hazards_with_each_lock_taken_out(place, grain):
    built_layout, memory, unsafe = built(place), Memory(), 0
    locks = [
        lock
        for lock in locks_of(built_layout)
        if not (
            lock.is_alias
            or "once" in lock.name
            or "lever-lock" in lock.name
            or "arm-drop" in lock.name
        )
    ]
    for layout in (built_layout, *(without(built_layout, [lock]) for lock in locks)):
        web = Web(layout)
        plainly = first_hazards(web, grain)
        whole = Reduced(Cutter(web).cut(web.everything), Budget(), memory.groups)
        assert whole.doubts(Hazard("", "", "")) == plainly
        result = verify(layout, memory=memory, thorough=False).result
        assert result == ("accident" if plainly else "proved")
        unsafe += bool(plainly)
    assert unsafe > 2
