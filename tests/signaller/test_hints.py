"""A hint to wait says what for, and sends nobody to a seal or a lever without cause."""

from blocknet.signaller import next_move
from tests.signaller.automatic import Shift
from tests.signaller.single_lines import single_line


def waits(shift, post):
    found = set()
    while not shift.booked <= shift.gone:
        shift.line.run_for(2000)
        if not (move := next_move(shift.posts[post], shift.line.now_ms)).line:
            found.add(move.reason)
    return found


def test_at_a_terminus_in_good_order_no_wait_advises_a_seal_or_a_signal(tmp_path):
    files = {
        "layout": 'posts = ["A", "T"]',
        "A": 'use = [{arrangement="line-end", departs="down", arrives="up", neighbour="T"}]',
        "T": 'use = [{arrangement="terminus-box", before="A"}]',
    }
    for name, text in files.items():
        (tmp_path / f"{name}.toml").write_text(text)
    shift = Shift(str(tmp_path))
    shift.do("T", "train 2 up speed 20 km/h due 08:01")
    shift.do("A", "train 1 down to T length 400m due 08:01")
    found = waits(shift, "T")
    assert "Wait until all of train 1 is past the rail for down-end-lock." in found
    assert "Train 1 must wait at home: exit-1 has been pulled for train 2." in found
    assert not [reason for reason in found if "unseal" in reason or "Restore" in reason]


def test_a_missing_tail_lamp_is_named_before_the_wait_that_it_causes():
    shift = Shift(single_line(["yard", "loop", "yard"]))
    shift.do("A", "train 1 down no-lamp to B")
    shift.do("B", "train 2 up")
    shift.run(10)
    assert next_move(shift.posts["S1"]).reason.startswith("Do not block down-end: train 1 had no")
