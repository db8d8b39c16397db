"""What the hint says when there is no move to make and nothing to wait for."""

from blocknet.railway.bulletin import DUE
from blocknet.railway.journeys import ends_at
from blocknet.railway.track import Place
from blocknet.signaller import occupation
from blocknet.signaller.outlook import Outlook
from blocknet.signaller.strokes import failure


def trouble(view: Outlook) -> str:
    """What is amiss although no train is held up by it yet."""
    box = view.box
    for name in view.own.wires:
        if why := failure(view, name):
            return why
    for route in (route for signal in view.own.served for route in signal.routes):
        if field := occupation.left_blocked(view, route):
            return f"No train will free {field}: telephone, then unseal and release it."
    track = view.post.spec.track
    for number, running in view.post.territory.trains.items():
        is_left = not (running.stands_until_ms or running.shunt_to or running.stabled)
        if is_left and running.stands_at_end(track):
            stretch = track[running.path[-1]]
            can_reverse = Place(view.post.name, stretch.name) in view.post.network.ways_back
            can_leave = can_reverse and running.stands_on(track)
            if not (can_leave or ends_at(view.post.name, stretch, running.train.booking)):
                return f"Train {number} can get no further than {stretch.piece}: shunt it back."
    for name in (*box.fields, *box.button_locks, *box.relays, *box.levers):
        if not box.is_sealed(name):
            return f"Reseal {name} when the hand working is done."
    for report in view.post.bulletins.own.trains:
        number, entry = report.number, Place(*report.path[-1].split(".", 1))
        if report.state == DUE and not view.rulings.may_come_onto(number, entry):
            why = view.rulings.why_held(number, entry)
            return f"Train {number} is due, and waits off the line: {why}."
    return ""
