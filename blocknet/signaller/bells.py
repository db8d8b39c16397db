"""The bells, and asking neighbours for a field. An acknowledgement is never acknowledged."""

from collections.abc import Iterable
from typing import Final

from blocknet.signaller.memo import posts_ahead
from blocknet.signaller.memo_calls import GIVE
from blocknet.signaller.outlook import Move, Moves, Outlook, wait
from blocknet.signaller.routes import Route

PATIENCE_MS: Final = 300_000  # before the first prod; twice as long before each further one
MAX_ASKINGS: Final = 3
# A person takes many seconds over each move, and several bells may be waiting.
OVERDUE_MS: Final = 10_000
OVERDUE_IN_STROKE_MS: Final = 45_000


def _ring(view: Outlook, peer: str, meaning: str, purpose: str) -> Move:
    code = view.post.layout.bells[meaning]
    return Move(f"ring {peer} {code}", f"Ring {code} to {peer}, {purpose}.")


def announce(view: Outlook, routes: Iterable[Route], number: str) -> Move | None:
    """None once it is done. A code rung on a dead link still arrives ahead of its train."""
    routes = list(routes)
    for peer in posts_ahead(view.post, routes):
        if view.memo.get(f"announced {peer}", 0) <= _others_sent(view, peer, routes):
            if view.post.streams[peer].is_backed_up:
                return wait(f"Wait for the link to {peer}, to announce train {number}.")
            return _ring(view, peer, "announce", f"to announce train {number}")
    return None


def _others_sent(view: Outlook, peer: str, routes: Iterable[Route]) -> int:
    """How many other sections to a post have a train signalled into them that has yet to pass."""
    ours = {route.way.section for route in routes}
    signals = (
        signal
        for name, signal in view.own.signals.items()
        if (view.box.levers[name].clear and f"passed {name}" not in view.memo)
        or view.train_passing(signal)
    )
    ends = {route.way.section for signal in signals if (route := signal.route_as_set(view.box))}
    return 0 if None in ours else sum(1 for end in ends - ours if end and end.post == peer)


def _acknowledge(view: Outlook, if_overdue: bool) -> Moves:
    """The bell that has waited longest comes first."""
    post = view.post
    rung = [(view.memo[f"rung {p}"], p) for p in post.bells if f"rung {p}" in view.memo]
    rung.sort()
    for at_ms, peer in rung:
        if if_overdue:
            at_ms += OVERDUE_IN_STROKE_MS if post.circuits.buttons_down() else OVERDUE_MS
        if view.now_ms >= at_ms and view.reaches(peer) and not post.bells[peer].groups:
            yield _ring(view, peer, "acknowledge", "to acknowledge its bell")


def answer_overdue_bells(view: Outlook) -> Moves:
    return _acknowledge(view, if_overdue=True)


def answer_bells(view: Outlook) -> Moves:
    yield from _acknowledge(view, if_overdue=False)
    for peer, bell in view.post.bells.items():
        if bell.groups:
            yield wait(f"Listen: {peer} is ringing.")
        elif bell.dropped and f"rung {peer}" not in view.memo:
            yield Move(f"raise bell-{peer}", f"Raise the flap of {peer}'s bell.")


def _is_only_gift(view: Outlook, field: str) -> bool:
    """Whether the bell alone tells the other end which field is wanted."""
    far = view.surveys[view.own.wires[field].peer]
    return len(far.to_give(view.post.name)) == 1


def ask_neighbours(view: Outlook) -> Moves:
    """Request a permit once; prod a few times, ever more rarely, while a train stands waiting."""
    post = view.post
    for field, signal, seen in view.asks:
        wire = view.own.wires[field]
        peer, is_permit = wire.peer, view.box.spec.fields[field].blocked_at_rest
        is_permission = field in view.own.permissions
        is_permit |= is_permission
        if post.circuits.why_open(field) or not view.reaches(peer):
            continue  # it is at work on that very field, or cannot be
        times, asked_ms = view.memo.get(f"asked {peer}", (0, 0.0))
        sees = signal and (peer == signal.post or signal.post in post.layout.posts[peer].neighbours)
        is_in_sight = sees and signal and seen and seen.stretch in signal.calls_from
        if is_permit and not (is_in_sight or (is_permission and _is_only_gift(view, field))):
            if f"sought {field}" not in view.memo:
                reason = f"Ask {peer} for {wire.far_field}: it cannot see the train."
                yield Move(f"phone {peer} {GIVE} {wire.far_field}", reason)
        elif is_permit and not times:
            yield _ring(view, peer, "request", f"to ask it to free {field}")
        elif seen and seen.waiting and times < MAX_ASKINGS:
            since_ms = max(asked_ms, view.memo.get(f"since {field}", 0.0))
            if view.has_come(since_ms + PATIENCE_MS * 2 ** max(0, times - is_permit)):
                yield _ring(view, peer, "prod", f"which is keeping train {seen.number} waiting")
