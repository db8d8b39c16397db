"""The conditions of `expect` and `wait until`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from blocknet.apparatus.field import TEETH, colour
from blocknet.errors import BadInput
from blocknet.layout.model import Layout, PostLayout
from blocknet.post.commands import read_bell_code
from blocknet.post.events import ALARMS, Alarm
from blocknet.post.machine import Post
from blocknet.post.spellings import read_train_number
from blocknet.post.words import Words
from blocknet.railway.running import Running
from blocknet.railway.trackside import GONE
from blocknet.text import find, fold, lookup

Posts = Mapping[str, Post]  # those that are running
Look = Callable[[Posts, Sequence[Alarm]], list[str]]
Test = Callable[[Posts, Sequence[Alarm]], bool]

_SUBJECTS = ("safe", "alarm", "train", "trains", "all", "link")
_SEAL = ("sealed", "unsealed")
_TRAIN_FACTS = ("waiting", "passed", "gone", "halted", "on", "near")
_NOT_RUNNING = ["not running"]
_TRAINS_LISTED = 8


class Condition(NamedTuple):
    """It holds when `look` finds every one of the `wanted` facts about its subject."""

    subject: str
    wanted: tuple[str, ...]
    look: Look
    on_real_time: bool = False  # links do not hurry when the railway clock does
    test: Test | None = None  # answers in place of `wanted`, without gathering the facts
    spans_posts: bool = False  # sights of several posts that differ in age could mislead it

    def holds(self, posts: Posts, alarms: Sequence[Alarm]) -> bool:
        if self.test:
            return self.test(posts, alarms)
        found = self.look(posts, alarms)
        return all(fact in found for fact in self.wanted)

    def found(self, posts: Posts, alarms: Sequence[Alarm]) -> str:
        return f"{self.subject} {', '.join(self.look(posts, alarms))}".strip()


def read_condition(layout: Layout, words: Words, own: str = "") -> Condition:
    """Read up to the end of the line or `within`. Under `send`, `own` is the one post in view."""
    alternatives: list[Condition] = []
    while not alternatives or words.accept("or"):
        parts = [_single(layout, words, own)]
        while words.accept("and"):
            parts.append(_single(layout, words, own))
        alternatives.append(_joined(parts, all))
    return _joined(alternatives, any)


def _joined(parts: list[Condition], join: Callable[[Iterable[bool]], bool]) -> Condition:
    if len(parts) == 1:
        return parts[0]
    return Condition(
        "",
        tuple(fact for part in parts for fact in part.wanted),
        lambda posts, alarms: ["; ".join(dict.fromkeys(p.found(posts, alarms) for p in parts))],
        any(part.on_real_time for part in parts),
        lambda posts, alarms: join(part.holds(posts, alarms) for part in parts),
        any(part.spans_posts for part in parts),
    )


def _single(layout: Layout, words: Words, own: str) -> Condition:
    match keyword := words.accept(*_SUBJECTS):
        case "all" | "trains":
            if keyword == "all":
                words.keyword(["trains"], "the word")
            words.keyword(["gone"], "the word")
            return _trains_gone([own] if own else list(layout.posts))
        case "safe":
            return Condition("", ("safe",), _alarms)
        case "alarm":
            return Condition("", (f"alarm {words.keyword(ALARMS, 'a kind of alarm')}",), _alarms)
        case "train":
            return _train(layout, words, own)
        case "link":
            return _link(layout, words, own)
    word = words.word("a condition")
    if not own and "." not in word and (near := get_close_matches(fold(word), _SUBJECTS, 1, 0.7)):
        raise BadInput(f"There is no condition '{word[:40]}'. Did you mean {near[0]}?")
    post, item = read_item(layout, word, own)
    return _item(post, item, words)


def read_item(layout: Layout, word: str, own: str = "") -> tuple[PostLayout, str]:
    """Split POST.ITEM. Under `send` the post may be left out."""
    name, dot, item = word.partition(".")
    if own and (not dot or word in layout.posts[own].box.keys or not lookup(name, layout.posts)):
        return layout.posts[own], word
    if not dot:
        raise BadInput(f"Expected POST.ITEM, not '{word[:80]}'. Put the post's name first.")
    return read_post(layout, name, own), item


def read_post(layout: Layout, word: str, own: str = "") -> PostLayout:
    post = layout.find_post(word)
    if own and post.name != own:
        raise BadInput(f"This is post {own}. Send that line to {post.name}.")
    return post


def read_link(layout: Layout, words: Words) -> tuple[str, str]:
    post = layout.find_post(words.word("a post"))
    return post.name, words.name(post.neighbours, post.name, "neighbour")


def _more(words: Words, wanted: list[str]) -> bool:
    return not wanted or (bool(words) and words.peek() not in ("within", "and", "or"))


def _alarms(posts: Posts, alarms: Sequence[Alarm]) -> list[str]:
    return [f"alarm {alarm.kind}" for alarm in alarms] or ["safe"]


def _trains_gone(names: list[str]) -> Condition:
    def test(posts: Posts, alarms: Sequence[Alarm]) -> bool:
        for name in names:
            post = posts.get(name)
            if post is None or post.territory.booked or post.territory.trains or post.handed:
                return False
        return True

    def look(posts: Posts, alarms: Sequence[Alarm]) -> list[str]:
        facts = [f"{name} not running" for name in names if name not in posts]
        for post in (posts[name] for name in names if name in posts):
            for number, running in post.territory.trains.items():
                where = "waiting at" if running.waiting_at else "on"
                place = running.waiting_at or running.path[-1]
                facts.append(f"train {number} {where} {post.name}.{place}")
            facts += [f"train {number} leaving {post.name}" for number in post.handed]
            if booked := len(post.territory.booked):
                facts.append(f"{booked} still to start at {post.name}")
        more = ["…"] if len(facts) > _TRAINS_LISTED else []
        return facts[:_TRAINS_LISTED] + more or ["all trains gone"]

    return Condition("", (), look, test=test, spans_posts=True)


def _link(layout: Layout, words: Words, own: str) -> Condition:
    ends = read_link(layout, words)
    if own and own not in ends:
        raise BadInput(f"This is post {own}, which cannot see the link {ends[0]} {ends[1]}.")

    def look(posts: Posts, alarms: Sequence[Alarm]) -> list[str]:
        views = {
            near: "up" if near in posts and posts[near].links[far].up else "down"
            for near, far in (ends, ends[::-1])
            if own in ("", near)
        }
        if len(agreed := set(views.values())) == 1:
            return list(agreed)
        return [f"{view} as {post} sees it" for post, view in views.items()]

    state = words.keyword(("up", "down"), "a link's state")
    return Condition(f"link {ends[0]} {ends[1]}", (state,), look, on_real_time=True)


def _train(layout: Layout, words: Words, own: str) -> Condition:
    number = read_train_number(words)
    wanted: list[str] = []
    while _more(words, wanted):
        fact = words.keyword(_TRAIN_FACTS, "where the train is")
        if fact == "waiting":
            fact += " " + words.keyword(["at"], "the word")
        if fact in ("waiting at", "passed"):
            post, item = read_item(layout, words.word("POST.SIGNAL"), own)
            signals = [stretch.signal for stretch in post.track.values() if stretch.signal]
            fact += f" {post.name}.{find(item, signals, f'{post.name} has no signal')}"
        elif fact == "on":
            post, item = read_item(layout, words.word("POST.STRETCH"), own)
            pieces = {stretch.piece: None for stretch in post.track.values()}
            fact += f" {post.name}.{find(item, pieces, f'{post.name} has no stretch')}"
        elif fact == "near":
            fact += " " + read_post(layout, words.word("a post"), own).name
        wanted.append(fact)

    def look(posts: Posts, alarms: Sequence[Alarm]) -> list[str]:
        facts = []
        for name, post in posts.items():
            for mark in post.territory.history.get(number, ()):
                facts.append("gone" if mark == GONE else f"passed {name}.{mark}")
            if running := post.territory.trains.get(number):
                facts += _whereabouts(post, running)
                facts += {f"near {name}"}.intersection(wanted)
            elif post.territory.knows(number):
                facts.append(f"not yet on the line at {name}")
        return facts or ["nowhere in sight"]

    return Condition(f"train {number}", tuple(wanted), look)


def _whereabouts(post: Post, running: Running) -> list[str]:
    track, train = post.territory.track, running.train
    facts = [f"waiting at {post.name}.{running.waiting_at}"] if running.waiting_at else []
    is_held = train.mishap not in ("", "sets back") or running.stabled
    if not (facts or train.speed_ms) and (is_held or running.stands_at_end(track)):
        facts.append("halted")
    if stretch := running.stands_on(track):
        facts.append(f"on {post.name}.{stretch.piece}")
    elif not running.waiting_at:
        facts.append(f"with its head on {post.name}.{track[running.path[-1]].piece}")
    if running.shunt_to:
        facts.append(f"still being shunted to {running.shunt_to}")
    return facts


def _item(post: PostLayout, word: str, words: Words) -> Condition:
    box = post.box
    bells = [f"bell-{peer}" for peer in post.neighbours]
    names = [*box.fields, *box.levers, *box.button_locks, *bells, *box.keys, *box.key_locks]
    item = find(word, names, f"{post.name} has nothing named")
    subject = f"{post.name}.{item}"
    wanted: list[str] = []
    while _more(words, wanted):
        fact = words.keyword(_vocabulary(post, item), f"a state of {subject}")
        if fact == "teeth":
            fact += f" {words.count('12', 0, TEETH)}"
        elif fact in ("travel", "depth"):
            fact += f" {words.percent():g}%"
        elif fact == "rang":
            fact += f" {read_bell_code(words)}"
        elif fact == "in" and item in box.keys:
            fact += f" {words.name(box.key_locks, post.name, 'key lock')}"
        wanted.append(fact)

    def look(posts: Posts, alarms: Sequence[Alarm]) -> list[str]:
        return facts_of(posts[post.name], item) if post.name in posts else _NOT_RUNNING

    return Condition(subject, tuple(wanted), look)


def _vocabulary(post: PostLayout, item: str) -> tuple[str, ...]:
    box = post.box
    if item in box.fields:
        states = ("free", "blocked", "pressed", "half", "caught")
        return (*states, "red", "white", "green", "teeth", "depth", *_SEAL)
    if item in box.levers:
        arm = ("stop", "clear") if box.levers[item].has_arm else ()
        cover = _SEAL if item in box.wiring.locks_on else ()
        return ("normal", "reversed", "part-way", "travel", *arm, *cover)
    if item in box.button_locks:
        return ("locked", "released", "red", "white", *_SEAL)
    if item in box.keys:
        return ("in", "out")
    if item in box.key_locks:
        relay = ("locked", "released", *_SEAL) if box.key_locks[item].relay else ()
        return ("in", "out", *relay)
    return ("rang", "dropped", "raised")


def facts_of(post: Post, item: str) -> list[str]:
    """Every condition word that is true of an item now."""
    box = post.box
    if field := box.fields.get(item):
        shows = colour(box.spec.fields[item], field)
        facts = [field.word, shows, f"teeth {field.teeth}", _SEAL[not field.sealed]]
        return [*facts, f"depth {field.depth}%"]
    if lever := box.levers.get(item):
        arm = ["clear" if lever.clear else "stop"] if box.spec.levers[item].has_arm else []
        cover = [_SEAL[not lever.sealed]] if item in box.spec.wiring.locks_on else []
        return [lever.word, *arm, f"travel {lever.travel}%", *cover]
    if lock := box.button_locks.get(item):
        return ["released" if lock.released else "locked", lock.colour, _SEAL[not lock.sealed]]
    if item in box.keys:
        return [f"in {box.keys[item]}" if box.keys[item] else "out"]
    if item in box.spec.key_locks:
        facts = ["in" if box.has_key(item) else "out"]
        if relay := box.relays.get(item):
            facts += ["released" if box.relay_is_up(item) else "locked", _SEAL[not relay.sealed]]
        return facts
    bell = post.bells[item.removeprefix("bell-")]
    return [f"rang {bell.code or 'nothing'}", "dropped" if bell.dropped else "raised"]
