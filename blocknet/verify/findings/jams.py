"""Jams: states from which a field can never again be worked round, with the seals whole.

They are sought in small cones. What cannot be undone in a cone cannot be undone in the layout,
which only has more locks; and each kind of jam is then brought about on the virtual line.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Final, NamedTuple

from blocknet.railway.track import Place
from blocknet.verify.budget import Budget
from blocknet.verify.cones.web import Cone
from blocknet.verify.findings.script import write_script
from blocknet.verify.models.model import Model, State
from blocknet.verify.searches.prover import Prover
from blocknet.verify.searches.search import Found, way_to
from blocknet.verify.terms import FIELD, LEVER, Component, Grain, Trace, Transition, is_command

MAX_STATES: Final = 3000  # for one field; a state beyond them counts as no jam
EXAMPLES_TRIED: Final = 3

_UNFINISHED: Final = (
    "A stroke is left unfinished, and the two fields hold each other.",
    "Hand working: unseal the fields and rock their sectors.",
)
_WHOLE: Final = (
    "A signal or a route is used up, and no train can come to release the block.",
    "A written order takes a train past the signal; or the sealed release does without one.",
)
_DEAD: Final = ("It cannot be worked round even from rest.", "Hand working, or a repair.")

_Kind = tuple[str, str, bool, str]  # cause, remedy, of a DC field, and the last command


class Jam(NamedTuple):
    fields: tuple[str, ...]  # each as POST.FIELD
    cause: str
    remedy: str
    steps: tuple[str, ...]  # of a scenario that jams the first of the fields


def find_jams(prover: Prover, proved_in: dict[Component, Cone]) -> Iterator[Jam]:
    """`proved_in` gives, for the end field of each section, the cone that proved it."""
    kinds: dict[_Kind, list[tuple[Component, Cone, Grain, Found]]] = defaultdict(list)
    for field, cone, grain in _places(prover, proved_in):
        prover.budget.begin(f"looking for jams of {field.post}.{field.name}")
        search = partial(_search, prover, field, cone, grain)
        if found := prover.once(cone, ("jam", grain), Place(field.post, field.name), search):
            ending = [
                transition.verb
                for transition in found.trace
                if is_command(transition) and not grain
            ][-1:]
            is_dc = prover.web.layout.posts[field.post].box.fields[field.name].kind == "dc"
            words = _DEAD if not found.trace else _UNFINISHED if grain else _WHOLE
            kinds[*words, is_dc, "".join(ending)].append((field, cone, grain, found))
    for (cause, remedy, _, _), alike in kinds.items():
        for index, (_, cone, grain, found) in enumerate(alike[:EXAMPLES_TRIED]):
            real = prover.make_real(found, cone, cone, grain)
            web = prover.web
            if isinstance(real, Found) and (script := write_script(web.layout, web.faults, real)):
                names = dict.fromkeys(f"{field.post}.{field.name}" for field, *_ in alike[index:])
                steps = tuple(line for line in script.lines if not line.startswith("say "))
                yield Jam(tuple(names), cause, remedy, steps)
                break


def _places(
    prover: Prover, proved_in: dict[Component, Cone]
) -> Iterator[tuple[Component, Cone, Grain]]:
    web = prover.web
    for post in web.layout.posts.values():
        for name, spec in post.box.fields.items():
            field = Component(post.name, FIELD, name)
            cone = web.cone(web.ends(post.name, name))
            wires = post.box.wiring.wires.get(name, ())
            if any(web.order[wire.peer] > web.order[post.name] for wire in wires):
                yield field, cone, Grain.UNFINISHED
            if spec.kind == "dc":
                pulled_once = (
                    Component(post.name, FIELD, other.name)
                    for other in post.box.fields.values()
                    if any(Component(post.name, LEVER, lever) in cone for lever in other.lever_lock)
                )
                yield field, web.cone(pulled_once, cone), Grain.WHOLE
            elif field in proved_in:
                yield field, proved_in[field], Grain.WHOLE


def _search(prover: Prover, field: Component, cone: Cone, grain: Grain) -> Found | None:
    model = prover.model(cone, grain)
    trace = _way_to_doom(model, model.start, field, prover.budget)
    if trace is None:
        return None
    if grain == Grain.WHOLE:  # some finer way of working might yet undo it
        model = prover.model(cone, Grain.UNFINISHED)
        states = [model.start]
        for transition in trace:
            states = [after for _, after, _ in model.follow(states[0], transition)]
        if _way_to_doom(model, states[0], field, prover.budget, 5 * MAX_STATES) != ():
            return None
    return Found(trace, "")


def _way_to_doom(
    model: Model, start: State, field: Component, budget: Budget, most: int = MAX_STATES
) -> Trace | None:
    """The nearest state from which the field cannot go on being blocked and freed."""
    index = model.index[field.post]
    stepper = model.steppers[index]
    numbers, states = {start: 0}, [start]
    came: dict[int, tuple[int, Transition]] = {}
    before: dict[int, set[int]] = defaultdict(set)
    for number, state in enumerate(states):
        if number == most:
            break
        budget.spend()
        for transition, after, mishaps in model.outcomes(state):
            if not mishaps:
                reached = numbers.setdefault(after, len(states))
                if reached == len(states):
                    states.append(after)
                    came[reached] = number, transition
                before[reached].add(number)
    blocked = [
        stepper.states[state[0][0][index]].box.fields[field.name].latched for state in states
    ]
    alive = set(range(len(states)))
    while True:
        turning = (n for m in alive for n in before[m] if blocked[n] != blocked[m])
        still = _ancestors([*turning, *range(most, len(states))], before)
        if still == alive:
            ways = (way_to(number, came) for number in range(len(states)) if number not in alive)
            # What holds a key may lie outside the cone, so a way without keys is likelier real.
            return min(ways, key=lambda way: any(m.verb == "put" for m in way), default=None)
        alive = still


def _ancestors(numbers: Iterable[int], before: dict[int, set[int]]) -> set[int]:
    found = set(numbers)
    pending = deque(found)
    while pending:
        new = before[pending.pop()] - found
        found |= new
        pending += new
    return found
