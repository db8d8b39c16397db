"""Real kills lose nothing: `python -m tests.soaks.kills 200 [SEED]`.

That many SIGKILLs in mid-stroke, and a fifth as many while a train is being handed over: on a
double line, out to a terminus and back, and against another train across a link that is down.
"""

import asyncio
import sys
from collections import Counter
from random import Random

from blocknet.apparatus.field import TEETH
from blocknet.journal.record import open_record
from blocknet.live.line import LiveLine
from blocknet.net.faults import Faults, read_net_change
from blocknet.post.words import Words
from blocknet.railway.messages import Handover
from blocknet.railway.trackside import GONE
from tests.live.posts import PATIENCE_S, do, layout
from tests.railway.stations import station

TURN_ROUND = """
    T: pull b1
    T: pull b2
    T: pull in-1
    T: block route
    T: pull home
    wait until train {0} waiting at T.exit-1 within 3h
    T: restore home
    T: restore in-1
    wait until T.down-end free and link A T up within 3h
    T: block down-end
    T: restore b1
    T: pull p1
    T: pull b1
    T: pull out-1
    T: block route
"""
AFTER_IT = """
    wait until link A T up within 3h
    T: restore exit-1
    T: restore out-1
    T: block up-start
    T: restore b1
    T: restore p1
    T: restore b2
    wait until train {0} gone and T.up-start free within 3h
"""
AGAINST_EACH_OTHER = """
    train 1 down at A
    train 2 up at M
    wait until train 2 waiting at M.up-1 within 3h
    net A M down
    wait until link A M down within 3h
    A: pull exit
    M: order 2 past up-1
"""


async def _await(line, holds):
    assert await line.soon(holds, PATIENCE_S), "the line is stuck"


async def _drain(line):
    await line.look()
    await _await(
        line, lambda: not any(s.outbox for p in line.posts.values() for s in p.streams.values())
    )
    await line.look()
    assert len(line.posts) == len(line.layout.posts)
    assert not line.alarms
    assert not any(post.lost for post in line.posts.values())


async def _kill_one_stroke(line, sender, receiver, random):
    """Returns whether the sector had really stopped part-way."""

    def teeth(name):
        return line.clients[name].post.box.fields["full"].teeth

    victims = random.choice(([sender], [receiver], [sender], [receiver], [sender, receiver]))
    await do(line, f"net L R delay {random.choice((0, 0, 30, 100))}ms")
    await line.clients[sender].submit("block full")
    reached = random.randint(1, TEETH // 2)
    await _await(line, lambda: teeth(sender) >= reached)
    await asyncio.sleep(random.uniform(0, 0.04))
    for victim in victims:
        line.children[victim].process.kill()
    await _await(line, lambda: not any(victim in line.posts for victim in victims))
    shown = teeth(sender), teeth(receiver)
    await line.set_speed(50)
    if sender not in victims:
        await _await(line, lambda: not line.clients[sender].jobs)
    await asyncio.gather(*map(line.restart, victims))
    await do(line, "wait until link L R up")
    await _drain(line)
    assert teeth(sender) >= shown[0] and teeth(receiver) <= shown[1], "a screen saw too much"
    assert teeth(sender) + teeth(receiver) == TEETH, "a tooth was lost or doubled"
    was_part_way = teeth(sender) < TEETH
    if line.posts[sender].box.fields["full"].word != "blocked":
        await do(line, f"{sender}: block full")
    await do(line, f"expect {sender}.full blocked teeth 12\nexpect {receiver}.full free teeth 0")
    await line.set_speed(1)
    return was_part_way


async def kill_in_mid_stroke(kills, seed=0):
    """A kill that comes too late to stop a sector part-way is checked, but does not count."""
    random, ends, counted = Random(seed), ["L", "R"], 0
    async with LiveLine(layout("workshop")) as line:
        for _ in range(5 * kills):
            counted += await _kill_one_stroke(line, *ends, random)
            ends.reverse()
            if counted == kills:
                break
    return counted


async def _kill_one_handover(line, number, sender, receiver, random, comes_back=False):
    """Returns whether the train was in the sender's stream, not yet acknowledged."""

    def is_in_flight():
        outbox = line.clients[sender].post.streams[receiver].outbox
        return any(isinstance(m, Handover) and m.train.number == number for m in outbox)

    def has_arrived():
        territory = line.posts[receiver].territory
        if comes_back:
            return territory.knows(number) or GONE in territory.history[number]
        return territory.knows(number) or number in territory.history

    await _await(line, lambda: is_in_flight() or has_arrived())
    await asyncio.sleep(random.uniform(0, 0.15))
    victim, was_in_flight = random.choice((sender, receiver)), is_in_flight()
    line.children[victim].process.kill()
    await _await(line, lambda: victim not in line.posts)
    speed = line.speed
    await line.set_speed(0)  # or the train could be past the next handover before we look
    await line.restart(victim)
    await line.set_speed(speed)
    return was_in_flight


async def _movements(line):
    """Stop the line, and count what its journals say that each train did."""
    await line.stop()
    with open_record(line.folder) as record:
        moves = [event.data for event in record.events() if event.kind == "train"]
    return Counter((move["train"], move["what"]) for move in moves)


async def kill_in_mid_handover(trains, seed=0):
    """Two kills for each train. Returns how many of them met it between two posts."""
    random, counted = Random(seed), 0
    async with LiveLine(layout("line"), speed=100, faults=Faults(delay_ms=100)) as line:
        await do(line, "auto A P B")
        for number in map(str, range(1, trains + 1)):
            direction, way = random.choice((("down", "APB"), ("up", "BPA")))
            await line.clients[way[0]].submit(f"train {number} {direction}")
            for sender, receiver in (way[:2], way[1:]):
                counted += await _kill_one_handover(line, number, sender, receiver, random)
            await do(line, f"wait until train {number} gone within 3h")
        await _drain(line)
        seen = await _movements(line)
    for number in map(str, range(1, trains + 1)):
        assert [seen[number, what] for what in ("handed", "arrives", "gone")] == [2, 2, 1]
    return counted


async def kill_out_and_back(trains, seed=0):
    """Each train runs to a terminus, reverses and comes back, with a kill at both handovers."""
    random, counted = Random(seed), 0
    async with LiveLine(station("terminus"), speed=100, faults=Faults(delay_ms=100)) as line:
        await do(line, "auto A")
        for number in map(str, range(1, trains + 1)):
            await line.clients["A"].submit(f"train {number} down to A")
            counted += await _kill_one_handover(line, number, "A", "T", random)
            await do(line, TURN_ROUND.format(number))
            await line.clients["T"].submit("pull exit-1")
            counted += await _kill_one_handover(line, number, "T", "A", random, comes_back=True)
            await do(line, AFTER_IT.format(number))
        await _drain(line)
        seen = await _movements(line)
    for number in map(str, range(1, trains + 1)):
        assert [seen[number, what] for what in ("arrives", "reverses", "gone")] == [2, 1, 1]
    return counted


async def kill_where_two_meet(seed=0):
    """Each post hands the other a train over a dead link, and one or both are killed."""
    entry = ("M.toml", 'up_signal = "up-1",', 'up_signal = "up-1", up_entry = true,')
    async with LiveLine(station("single", entry), speed=200) as line:
        await do(line, AGAINST_EACH_OTHER)
        await _await(line, lambda: line.posts["A"].handed and line.posts["M"].handed)
        victims = Random(seed).choice(("A", "M", "AM"))
        for victim in victims:
            line.children[victim].process.kill()
        await _await(line, lambda: not any(victim in line.posts for victim in victims))
        await asyncio.gather(*map(line.restart, victims))
        await line.net(("A", "M"), read_net_change(Words("heal")))
        await _await(line, lambda: not (line.posts["A"].handed or line.posts["M"].handed))
        seen = await _movements(line)
    for number in "12":
        assert [seen[number, what] for what in ("handed", "arrives", "wrecked")] == [1, 1, 1]


async def main(kills=200, seed=0):
    trains = max(1, kills // 10)
    strokes, handovers = await asyncio.gather(
        kill_in_mid_stroke(kills, seed), kill_in_mid_handover(trains, seed)
    )
    print(f"{strokes} kills with a sector part-way: no tooth lost.")
    print(f"{2 * trains} kills at a handover, {handovers} with the train in flight: no train lost.")
    turned = await kill_out_and_back(trains, seed)
    print(f"{2 * trains} kills out to a terminus and back, {turned} in flight: no train lost.")
    meetings = max(1, kills // 40)
    for meeting in range(meetings):
        await kill_where_two_meet(seed + meeting)
    print(f"{meetings} kills where two trains met across a dead link: each arrived once.")
    return strokes != kills


if __name__ == "__main__":
    sys.exit(asyncio.run(main(*map(int, sys.argv[1:]))))
