"""Booked shunts, and shunting signals."""

import pytest

from blocknet.assessment.debrief import assess
from blocknet.cli.main import run
from blocknet.errors import BadInput
from blocknet.layout.load import load_layout, tables_of
from blocknet.post.commands import parse_command
from blocknet.text import parse_clock_time
from blocknet.timetable import find_timetable
from tests.railway.stations import LAYOUTS, station
from tests.signaller.automatic import Shift
from tests.signaller.layouts import from_tables


def with_a_trailing_siding():
    """`siding`, with points 12 turned round and a starting signal beyond them."""
    tables = tables_of(load_layout("siding"))
    levers, track = tables["B.toml"]["levers"], tables["B.toml"]["track"]
    down = {"direction": "down", "length_m": 50}
    levers["starter"] = {"kind": "signal"}
    track["down-rail"] = down | {"to": "joint", "releases": ["down-end-lock"]}
    track["siding"] |= {"to": "joint"}
    track["joint"] = down | {"points": "points-12", "to": "down-platform"}
    track["joint"]["trailed_from"] = {"down-rail": "normal", "siding": "reversed"}
    track["joint"]["releases"] = ["route-down-in"]
    track["down-platform"] |= {"signal": "starter", "to": "beyond"}
    track["beyond"] = down
    return from_tables(tables)


def time_of(shift, line):
    return next(e.time_ms for e in shift.of("command") if e.data["line"] == line)


def keys_are_home(shift, post):
    box = shift.posts[post].box
    return all(box.keys[name] == key.home for name, key in box.spec.keys.items())


def test_a_train_goes_into_the_key_siding_and_out_and_its_section_stays_blocked():
    shift = Shift("siding")
    shift.do("A", "train 1 down shunt B.siding until 08:20", "train 3 down")
    shift.run(15)
    assert shift.posts["B"].territory.trains["1"].path[-1] == "siding"
    assert keys_are_home(shift, "B") and shift.word("P", "down-start") == "blocked"
    shift.finish().assert_at_rest()
    assert time_of(shift, "pull derailer-12") < time_of(shift, "pull points-12")
    assert time_of(shift, "shunt 1 to down-in") > parse_clock_time("08:20")
    assert [event.data["train"] for event in shift.trains("gone")] == ["1", "3"]
    debrief = assess(shift.layout, shift.events)
    assert not debrief.breaches and keys_are_home(shift, "B")
    assert {d.cause for d in debrief.delays if d.delay_ms > 60_000} == {"(train ahead)"}
    assert all(d.delay_ms < 60_000 for d in debrief.delays if d.train == "1")


def test_a_train_that_sets_back_into_a_siding_is_overtaken():
    shift = Shift(with_a_trailing_siding())
    shift.do("A", "train 1 down shunt B until 08:20", "train 3 down due 08:06")
    shift.finish().assert_at_rest()
    assert [event.data["train"] for event in shift.trains("gone")] == ["3", "1"]
    assert not assess(shift.layout, shift.events).breaches and keys_are_home(shift, "B")


@pytest.mark.parametrize("layout", [station("terminus"), "terminus"])
def test_a_train_is_put_away_at_a_terminus_through_a_crash(layout):
    shift = Shift(layout)
    shift.do("A", "train 1 down shunt T to A")
    shift.do("T", "train 2 up due 08:03")
    shift.until("passed", "1", "T")
    shift.line.kill("T")
    shift.line.revive("T")
    shift.finish().assert_at_rest()
    assert shift.moves("T", "shunt") == ["shunt 1 to siding", "shunt 1 to down-in"]
    has_disc = "siding-disc" in shift.posts["T"].box.levers
    assert shift.moves("T").count("pull siding-disc") == has_disc
    assert shift.trains("gone", "1", "A") and not assess(shift.layout, shift.events).breaches


@pytest.mark.parametrize(
    ("layout", "particulars", "message"),
    [
        ("siding", "shunt P", "P has no siding"),
        ("siding", "shunt B.down-platform", "B has no siding 'down-platform'"),
        ("siding", "shunt B length 400m", "does not fit on B.siding"),
        ("siding", "shunt B shunt B", "given twice"),
        ("terminus", "shunt T.platform-1", "T has no siding 'platform-1'"),
    ],
)
def test_a_shunt_that_cannot_be_made_is_refused(layout, particulars, message):
    with pytest.raises(BadInput, match=message):
        parse_command(load_layout(layout), "A", f"train 1 down {particulars}")


def test_a_siding_off_the_way_is_refused():
    with pytest.raises(BadInput, match=r"no shunting movements lead to B\.siding"):
        parse_command(load_layout("siding"), "B", "train 2 up shunt B")


def test_a_timetable_books_it_across_midnight(tmp_path):
    file = tmp_path / "mine.csv"
    file.write_text("train,from,departs,shunt\n1,A,23:50,B.siding 00:20\n3,A,23:55,B\n5,A,23:58,\n")
    commands = find_timetable(str(file), load_layout("siding")).commands
    assert [command.train.booking.shunt for _, command in commands] == [
        ("B", "siding", "down-in", (24 * 60 + 20) * 60_000),
        ("B", "siding", "down-in", 0),
        None,
    ]


def test_a_second_train_for_the_siding_leaves_the_first_a_way_out():
    shift = Shift(station("goods"))
    shift.do("A", "train 1 down shunt G until 08:12 length 100m", "train 3 down shunt G")
    shift.run(11)
    assert shift.posts["G"].territory.trains["3"].waiting_at == "home"
    shift.finish().assert_at_rest()
    assert [event.data["train"] for event in shift.trains("gone")] == ["1", "3"]


def test_a_move_that_waits_at_a_shunting_signal_is_reported_as_not_over(tmp_path, capsys):
    steps = ["auto all", "train 1 down at A stop G until 09:00", "wait 5m", "manual G"]
    steps += ["G: pull p", "G: pull trap", "G: shunt 1 to siding", "wait 3m"]
    lines = [f"layout {LAYOUTS / 'goods'}", *steps, "expect train 1 on G.platform"]
    (tmp_path / "x.scenario").write_text("\n".join(lines))
    assert run(["run", str(tmp_path / "x.scenario")]) == 1
    assert "still being shunted to siding" in capsys.readouterr().out


def test_no_train_is_put_on_to_wait_for_a_siding_where_the_one_in_it_must_come_back():
    shift = Shift("terminus")
    shift.do("T", "train 2 up shunt T", "train 4 up shunt T")
    shift.finish()
    assert [event.data["train"] for event in shift.trains("gone")] == ["2", "4"]


def test_a_siding_is_not_locked_up_behind_one_train_while_another_needs_its_key():
    shift = Shift("terminus")
    shift.do("T", "train 2 up shunt T")
    shift.until("passes", "2")
    shift.do("A", "train 1 down shunt T", "manual", "pull down-exit")
    shift.until("handed", "1")
    shift.do("A", "auto")
    assert len(shift.finish().moves("T", "take")) < 20
