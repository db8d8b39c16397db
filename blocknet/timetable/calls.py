"""From a train's times at several posts to where it starts, stops and ends."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from blocknet.errors import BadInput
from blocknet.post.spellings import DAY_MS
from blocknet.text import is_clock_time, parse_clock_time
from blocknet.timetable.grid import HALF, PostTimes, TrainRow
from blocknet.timetable.times import closed_up, is_on_the_dial, says_its_half
from blocknet.timetable.way import Ways


def in_order_of_time(row: TrainRow) -> TrainRow:
    """With a column to a post, both directions share the columns, and so their arr and dep."""
    cells, calls = dict(row.cells), list(row.calls)
    if "from" in cells and is_clock_time(time := closed_up(cells.get("departs", ""))):
        calls.insert(0, PostTimes(cells.pop("from"), time, "departs"))
        del cells["departs"]
    round_ms = _round_ms(row._replace(calls=calls))
    times_ms = {call: parse_clock_time(call.time) % round_ms for call in calls}
    dial = sorted(times_ms.values())
    _, first_ms = max((b - a, b % round_ms) for a, b in pairwise([*dial, dial[0] + round_ms]))
    ordered = sorted(calls, key=lambda call: (times_ms[call] - first_ms) % round_ms)
    if calls.index(ordered[0]) > calls.index(ordered[-1]):  # equal times go the same way
        calls.reverse()
        ordered = sorted(calls, key=lambda call: (times_ms[call] - first_ms) % round_ms)
    return row._replace(cells=cells, calls=ordered)


def as_listed(row: TrainRow, ways: Ways) -> TrainRow:
    """The row that the usual form would have. A column is read in the order of its times."""
    calls = _in_running_order(row.calls, _round_ms(row))
    calls = [call._replace(post=ways.layout.find_post(call.post).name) for call in calls]
    post, cells = calls[0].post, dict(row.cells)
    # Of arr and dep at one post, the later counts.
    first, *onward = (list(same)[-1] for _, same in groupby(calls, lambda call: call.post))
    leaves = {call.post: call for call in onward}
    if "from" in cells and ways.layout.find_post(cells["from"]).name != post:
        raise BadInput(f"from: its first time is at {post}. Give it a time at {cells['from']}.")
    if twice := [name for name in ("departs", "stops") if name in cells]:
        raise BadInput(f"{twice[0]}: the times at the posts say this too. Leave the cell empty.")
    last = calls[-1].post
    towards = "" if not onward else onward[0].post if ways.layout.network.rings else last
    said = ways.direction(cells["direction"]) if "direction" in cells else ""
    _, direction = ways.start(post, said, towards)
    if last in leaves and (last == post or last in ways.ends(post, direction)):
        cells.setdefault("to", leaves.pop(last).post)
        onward.pop()
    if ways.layout.network.is_winding:
        _refuse_second_stops(post, onward)
        leaves = {call.post: call for call in onward if call.kind != "passes"}
    stops = []
    for call in (call for call in leaves.values() if call.kind != "passes"):
        if not ways.has_signal(call.post, direction):
            remedy = "Move its time to a post that has one, or put it in brackets to run through."
            raise BadInput(f"{call.post} has no {direction} signal to stop at. {remedy}")
        stops.append(call.post if call.kind == "arrives" else f"{call.post} {call.time}")
    cells |= {"from": post, "direction": direction, "departs": first.time}
    return row._replace(cells=cells | ({"stops": ", ".join(stops)} if stops else {}))


def _refuse_second_stops(start: str, onward: Sequence[PostTimes]) -> None:
    been = {start}
    for call in onward:
        if call.post in been and call.kind != "passes":
            text = f"it comes to {call.post} again, but can stop only the first time."
            raise BadInput(f"{text} Put {call.time} in brackets, or book a second train.")
        been.add(call.post)


def _round_ms(row: TrainRow) -> int:
    """Half a day, if am or pm is said once for all the train's times."""
    said = [call.time for call in row.calls if not is_on_the_dial(call.time)]
    ends = (row.calls[0].time, row.calls[-1].time)
    is_said_once = len(said) == 1 and says_its_half(said[0]) and said[0] in ends
    return DAY_MS // 2 if is_said_once or (HALF in row.cells and not said) else DAY_MS


def _in_running_order(calls: Sequence[PostTimes], round_ms: int) -> Sequence[PostTimes]:
    times_ms = [parse_clock_time(call.time) for call in calls]
    downwards_ms = sum((after - before) % round_ms for before, after in pairwise(times_ms))
    upwards_ms = sum((before - after) % round_ms for before, after in pairwise(times_ms))
    if min(downwards_ms, upwards_ms) >= round_ms / 3:
        times = ", ".join(call.time for call in calls[:8])
        raise BadInput(f"its times are not in order: {times}. Write them by the 24-hour clock.")
    calls = calls if downwards_ms <= upwards_ms else calls[::-1]
    runs_ms = parse_clock_time(calls[-1].time) - parse_clock_time(calls[0].time)
    if runs_ms % DAY_MS >= round_ms and says_its_half(calls[-1].time):
        raise BadInput(f"its first time, {calls[0].time}, could be am or pm. Say which.")
    return calls
