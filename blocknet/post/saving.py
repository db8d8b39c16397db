"""A post's whole state as a flat map of plain values.

The same map serves the journal, a screen's copy of its post, and the replay of a record. Each
value is replaced when it changes and never changed in place, so two maps are cheap to compare.
Values are tuples in the order of their NamedTuple; a later release may only add to the end,
with a default, and must do without any key that it adds.
"""

from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter
from typing import Any, Final, TypeVar

from blocknet.apparatus.bell import Bell
from blocknet.apparatus.circuits import Damage, Wire
from blocknet.apparatus.field import Field
from blocknet.apparatus.parts import ButtonLock, FarBolt, Lever, Relay
from blocknet.layout.model import Layout
from blocknet.post.events import Alarm, StoodStill
from blocknet.post.machine import Post
from blocknet.post.messages import MESSAGES
from blocknet.post.state import Exam, LinkStatus, Meter
from blocknet.post.stream import Stream
from blocknet.railway.bulletin import Bulletin, Reserved, Ruling, TrainReport
from blocknet.railway.running import Running
from blocknet.railway.track import Place
from blocknet.railway.train import Sighting, Train

State = dict[str, Any]

_T = TypeVar("_T")
_ROLLS: Final = ("booked", "history")
_ROLL_PREFIXES: Final = tuple(f"{roll} " for roll in _ROLLS)
_DUE: Final = Train._fields.index("due_ms")
_LINE: Final = attrgetter("command.line")

# What a post has several of: the first word of their keys, and where it keeps them by name.
GROUPS: Final = (
    *("field", "train"),  # first, because they change far more often than the rest
    *("lever", "lock", "key", "relay", "bolt"),
    *("wire", "bell", "link", "sight", "handed", "asking", "memo"),
    *("announced", "order", "passed", "heard-open", "told-open", "bulletin"),
)


def groups(post: Post) -> list[dict[str, Any]]:
    box, territory = post.box, post.territory
    return [
        box.fields, territory.trains,
        box.levers, box.button_locks, box.keys, box.relays, box.far_bolts,
        post.circuits.wires, post.bells, post.links, post.sightings, post.handed, post.asking,
        post.memo, territory.announced, territory.orders, territory.last_passed,
        territory.entries.heard_open, territory.entries.told_open, post.bulletins.latest,
    ]  # fmt: skip


def save(post: Post) -> State:
    state = {"now": post.now_ms, **singles(post)}
    for group, values in zip(GROUPS, groups(post), strict=True):
        for name, value in values.items():
            state[f"{group} {name}"] = value
    for peer, stream in post.streams.items():
        state[f"stream {peer}"] = counts(stream)
        for number, message in enumerate(stream.outbox, stream.acknowledged + 1):
            state[f"out {peer} {number}"] = message.encoded()
    return state


def singles(post: Post) -> State:
    """What a post has one of."""
    jobs = post.hand.jobs
    state: State = {
        "post": (post.identity, post.lost, post.auto, post.speed),
        "meter": post.meter,
        "jobs": tuple(map(_LINE, jobs)) if jobs else (),
        "alarms": post.alarms,
        "told": post.told_sightings or (),
        "booked": post.territory.booked,
        "history": post.territory.history,
    }
    if post.exam:
        state["exam"] = post.exam
    return state


def counts(stream: Stream) -> tuple[int, int, int, int]:
    return stream.peer_id, stream.sent, stream.received, len(stream.outbox)


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> State:
    """What `apply` needs to turn `before` into `after`. None marks a key that has gone.

    The two rolls of trains grow with the shift, so they change by one train's key at a time.
    """
    delta = _differences(before, after)
    for roll in _ROLLS:
        if roll in delta and roll in before:
            trains = _differences(_by_train(before[roll]), _by_train(delta.pop(roll)))
            delta.update({f"{roll} {number}": value for number, value in trains.items()})
    return delta


def apply(state: State, delta: Mapping[str, Any]) -> None:
    rolls: dict[str, State] = {}
    for key, value in delta.items():
        target = state
        if key not in state and key.startswith(_ROLL_PREFIXES):
            roll, _, key = key.partition(" ")
            if roll not in rolls:
                rolls[roll] = _by_train(state[roll])
            target = rolls[roll]
        if value is None:
            target.pop(key, None)
        else:
            target[key] = value
    if "history" in rolls:
        state["history"] = rolls["history"]
    if "booked" in rolls:
        state["booked"] = tuple(sorted(rolls["booked"].values(), key=lambda b: b[0][_DUE]))


def picture(layout: Layout, name: str, state: Mapping[str, Any]) -> Post:
    """A post just as it was saved, to look at and to ask. Sequences must be tuples."""
    identity, lost, auto, speed = state["post"][:4]
    post = Post(layout, name, identity, state["now"])
    post.lost, post.auto, post.speed = lost, auto, speed
    post.exam = _read(Exam, state["exam"]) if "exam" in state else None
    post.meter = _read(Meter, state["meter"])
    post.alarms = tuple(_read(Alarm, alarm) for alarm in state["alarms"])
    post.told_sightings = _sightings(state["told"])
    box, territory = post.box, post.territory
    territory.booked = tuple((_read(Train, train), stretch) for train, stretch in state["booked"])
    territory.history = state["history"]
    maps = dict(zip(GROUPS, groups(post), strict=True))
    readers: dict[str, Callable[[Any], Any]] = {
        "field": _tuple_of(Field),
        "lever": _tuple_of(Lever),
        "lock": _tuple_of(ButtonLock),
        "relay": _tuple_of(Relay),
        "bolt": _tuple_of(FarBolt),
        "wire": _wire,
        "bell": _tuple_of(Bell),
        "link": _tuple_of(LinkStatus),
        "sight": _sightings,
        "handed": _tuple_of(Sighting),
        "train": _running,
        "bulletin": _bulletin,
        "memo": lambda value: value,
        "asking": int,
        **dict.fromkeys(("key", "announced", "order"), str),
        **dict.fromkeys(("passed", "heard-open", "told-open"), tuple),
    }
    for key, value in state.items():
        group, _, item = key.partition(" ")
        if group in maps:
            maps[group][item] = readers[group](value)
    for peer in post.streams:
        peer_id, sent, received, waiting = state[f"stream {peer}"][:4]
        numbers = range(sent - waiting + 1, sent + 1)
        outbox = (MESSAGES.read(state[f"out {peer} {n}"]) for n in numbers)
        post.streams[peer] = Stream(peer_id, sent, received, outbox)
    if any(len(state[f"relay {name}"]) < len(Relay._fields) for name in box.relays):
        box.feed_relays()  # the first release did not save whether a relay is fed
    post.refresh()
    return post


def resume(layout: Layout, name: str, state: Mapping[str, Any], now_ms: float) -> Post:
    """A post that starts again from its journal. Its trains have stood still meanwhile."""
    post = picture(layout, name, state)
    post.now_ms = max(post.now_ms, now_ms)
    post.links = dict.fromkeys(post.links, LinkStatus())
    post.meter = Meter()
    post.box.hands_off()  # wire rule 6
    post.note("", StoodStill(state["now"]))
    in_hand = [post.parse(line) for line in state.get("jobs", ())[:1]]
    codes = {command.item: command.other for command in in_hand if command.verb == "ring"}
    for peer, bell in post.bells.items():
        if peer in codes or bell.sent_beat_ms is not None:
            post.hand.break_code(peer, codes.get(peer, ""))
    post.territory.wake()
    post.territory.entries.tell()
    post.settle()
    return post


def _differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> State:
    delta = {k: v for k, v in after.items() if (old := before.get(k)) is not v and old != v}
    if gone := before.keys() - after.keys():
        delta.update(dict.fromkeys(sorted(gone)))
    return delta


def _by_train(roll: Any) -> State:
    return dict(roll) if isinstance(roll, dict) else {booking[0][0]: booking for booking in roll}


def _read(kind: Callable[..., _T], value: Any) -> _T:
    """Fields that the value lacks take their defaults; those that `kind` lacks are passed over."""
    return kind(*value[: len(kind._fields)])  # type: ignore[attr-defined]


def _tuple_of(kind: Any) -> Any:
    return partial(_read, kind)


def _sightings(value: Any) -> tuple[Sighting, ...]:
    return tuple(_read(Sighting, seen) for seen in value)


def _bulletin(value: Any) -> Bulletin:
    bulletin = _read(Bulletin, value)
    rulings = (_read(Ruling, ruling) for ruling in bulletin.rulings)
    return bulletin._replace(
        trains=tuple(_read(TrainReport, report) for report in bulletin.trains),
        rulings=tuple(
            r._replace(reserved=tuple(_read(Reserved, each) for each in r.reserved))
            for r in rulings
        ),
    )


def _wire(value: Any) -> Wire:
    wire = _read(Wire, value)
    return wire._replace(near=_read(Damage, wire.near), far=_read(Damage, wire.far))


def _running(value: Any) -> Running:
    running = _read(Running, value)
    onward = running.onward and _read(Place, running.onward)
    return running._replace(train=_read(Train, running.train), onward=onward)
