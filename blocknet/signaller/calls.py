"""The telephone. Only a question gets a report, and only a report sends a train."""

from typing import Final

from blocknet.post import telephone
from blocknet.post.commands import train_number
from blocknet.post.telephone import Meaning, Sense
from blocknet.railway.train import Sighting
from blocknet.signaller.choosing import choices
from blocknet.signaller.outlook import Move, Moves, Outlook, wait
from blocknet.signaller.routes import Signal

UNANSWERED_MS: Final = 300_000  # before a query is repeated that got no answer
REFUSED_MS: Final = 120_000  # one that got "not clear"
UNSURE_MS: Final = 15_000  # one that got something else; twice as long each time
WORD_HOLDS_MS: Final = 300_000  # "line clear" is asked for again after this


def warn(view: Outlook) -> Moves:
    for peer in view.post.links:
        if (words := view.memo.get(f"tell {peer}")) and view.reaches(peer):
            yield Move(f"phone {peer} {words}", f"Telephone {peer}: {words.partition(': ')[2]}")


def answer_calls(view: Outlook) -> Moves:
    for peer in view.post.links:
        if (call := view.memo.get(f"called {peer}")) and view.reaches(peer):
            words = _answer(view, peer, call if isinstance(call, str) else "")
            yield Move(f"phone {peer} {words}", f"Answer {peer} on the telephone: {words}")


def _answer(view: Outlook, peer: str, call: str) -> str:
    asked = telephone.meaning(call)
    if asked.sense not in telephone.QUESTIONS:
        return telephone.UNDERSTOOD
    if asked.sense is Sense.ASKS_LEAVE:
        why = _why_no_leave(view, peer)
        return f"No: {why}." if why else telephone.GIVE_LEAVE
    why = _why_not_clear(view, peer)
    if asked.sense is Sense.OFFER:
        return telephone.TRAIN_MESSAGES["decline" if why else "accept"].format(
            train_number(asked.train)
        )
    if why:
        return telephone.line_not_clear(peer, view.post.name, why)
    return telephone.line_clear(peer, view.post.name, last_train_from(view, peer))


def last_train_from(view: Outlook, peer: str) -> str:
    post = view.post
    passed = map(
        post.territory.last_passed.get, telephone.section_ends(post.layout, peer, post.name)
    )
    return " and ".join(number for number, _ in filter(None, passed))


def _why_not_clear(view: Outlook, peer: str) -> str:
    post, own = view.post, view.own
    ends = [own.signals[name] for name in telephone.section_ends(post.layout, peer, post.name)]
    ends += [end for field, end in own.ends.items() if own.wires[field].peer == peer]
    reasons = [view.why_not_clear(signal) for signal in ends]
    for signal in ends:
        reasons.append(_why_opposed(view, signal))
        if view.is_switched_out(signal):
            reasons += [view.why_not_empty(route, whole=True) for route in signal.routes]
        elif f"passed {signal.name}" in view.memo and view.box.levers[signal.name].clear:
            reasons.append(f"{signal.name} is not yet back at stop")
    if not ends:  # within a station, the question is about the way ahead of the caller's train
        for signal in own.served:
            if signal.post == peer and (seen := view.train_for(signal)):
                whys = [view.why_not_empty(route) for route in choices(view, signal, seen)]
                reasons += whys if all(whys) else ()
    return next(filter(None, reasons), "")


def _why_opposed(view: Outlook, end: Signal) -> str:
    """On a single line, what we have sent or are about to send counts too."""
    far_end = view.post.network.stretches[end.place].opposing
    for signal in view.own.signals.values() if far_end else ():
        route = signal.route_as_set(view.box)
        for each in (each for each in signal.routes if each.single_line == far_end):
            if number := view.train_on(each.path if each is route else each.path[-2:]):
                return f"train {number} is running towards you"
            is_ordered = signal.name in view.post.territory.orders.values()
            if each is route and (is_ordered or view.box.levers[signal.name].clear):
                return f"a train may leave from {signal.name} towards you"
    return ""


def _why_no_leave(view: Outlook, peer: str) -> str:
    """No seal is broken while a train is between the two posts, or on the caller's route."""
    post, places = view.post, set[str]()
    for signal in view.own.served:
        if signal.rear == peer and signal.post == post.name:
            places |= signal.approach
        for route in signal.routes:
            if signal.post == peer:
                places.update(route.path[:-1])
            elif signal.post == post.name and route.end.post == peer:
                places.update(route.path if post.network.stretches[route.end].section else ())
    if number := view.train_on(places):
        return f"train {number} is under way"
    return _why_not_clear(view, peer) if post.spec.track else ""


def ask_line_clear(view: Outlook, peer: str, seen: Sighting, cause: str) -> Move | None:
    """The next move towards hearing by telephone that a train may go; None once that is heard."""
    word, at_ms, *more = view.memo.get(f"line {peer}", ("", 0.0))
    is_for_it = Meaning(Sense.CLEAR, *more).covers(seen.number)
    if word == "clear" and is_for_it and view.now_ms < at_ms + WORD_HOLDS_MS:
        return None
    if not seen.waiting:
        return wait(f"Let train {seen.number} come to a stand: {cause}.")
    times = view.memo.get(f"unsure {peer}", (1,))[0]
    unsure_ms = min(UNANSWERED_MS, UNSURE_MS * 2 ** min(times - 1, 10))
    patience_ms = {"asked": UNANSWERED_MS, "not clear": REFUSED_MS, "unsure": unsure_ms}.get(word)
    if (patience_ms and not view.has_come(at_ms + patience_ms)) or not view.reaches(peer):
        return wait(f"Wait for {peer} to telephone that the line is clear: {cause}.")
    again = " again" * (word == "unsure")
    reason = f"Ask {peer}{again} whether the line is clear: {cause}."
    return Move(f"phone {peer} {telephone.query(seen.number)}", reason)
