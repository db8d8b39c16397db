"""Whatever a neighbour publishes is refused, or else regulated by and saved."""

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blocknet.decoding import ProtocolError
from blocknet.layout.load import load_layout
from blocknet.net.node import Node
from blocknet.post import saving
from blocknet.post.admission import admit
from blocknet.post.machine import Post
from blocknet.post.receiving import receive
from blocknet.railway.bulletin import REASONS, STATES
from blocknet.signaller import next_move
from tests.signaller.single_lines import single_line

LINE = single_line(["platform", "halt with a siding", "terminus"])
BOOKINGS = ("", "to B", "to Z via S1", "track B.9", "shunt S1.siding.track-1.0", "shunt S1.x.y.0")

places = st.sampled_from([*map(str, LINE.network.stretches), "S1.nowhere"])
numbers = st.sampled_from("123")


def few(items, least=0):
    return st.lists(items, min_size=least, max_size=3).map(tuple)


reports = st.tuples(
    numbers,
    st.sampled_from(STATES),
    few(places, 1),
    st.sampled_from([1e-9, 200, 400]),
    st.sampled_from(BOOKINGS),
    st.booleans(),
)
reserved = few(st.tuples(places, st.integers(-2, 3)))
rulings = st.tuples(numbers, places, reserved, st.sampled_from(("", *REASONS)), few(numbers))
serials = st.sampled_from([1, 9, 2**62])
bulletins = st.tuples(
    st.sampled_from(list(LINE.posts)),
    serials,
    st.booleans(),
    few(reports),
    few(numbers),
    few(rulings),
)


@given(st.sampled_from(["A", "S1"]), few(bulletins, 1))
def test_any_bulletin(name, published):
    post, peer = Node(Post(LINE, name, 1)).post, "S1" if name == "A" else "A"
    for bulletin in published:
        try:
            message = admit(post, peer, ("bulletins", (bulletin,)))
        except ProtocolError:
            continue
        receive(post, peer, message, post.now_ms, 0.0)
    state = msgpack.unpackb(msgpack.packb(saving.save(post)), use_list=False)
    copy = saving.picture(LINE, name, state)
    assert copy.bulletins.latest == post.bulletins.latest and next_move(copy) == next_move(post)


def test_a_post_outside_any_area_takes_no_bulletins():
    post = Node(Post(load_layout("line"), "P", 1)).post
    with pytest.raises(ProtocolError, match="does not share"):
        admit(post, "A", ("bulletins", (("A", 1, False, (), (), ()),)))


def test_a_train_whose_siding_does_not_exist_is_not_taken_over():
    post, train = Post(LINE, "S1", 1), ("1", "down", 200, 20, 0.7, True)
    rest = (0, (), 0, False, "", "")
    admit(post, "A", ("train", (*train, "shunt S1.siding.track-1.0", *rest), "up-side"))
    with pytest.raises(ProtocolError, match="out of range"):
        admit(post, "A", ("train", (*train, "shunt S1.x.track-1.0", *rest), "up-side"))
