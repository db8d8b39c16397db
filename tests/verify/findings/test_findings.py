"""What a verdict says besides its result, and how soon it comes."""

import pytest

from blocknet.layout.load import from_sources, load_layout
from blocknet.layout.starter import starter_files
from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.asking.questions import Question
from blocknet.verify.asking.report import as_data, as_text
from blocknet.verify.budget import Budget
from blocknet.verify.cones.web import Web
from blocknet.verify.findings import passage
from blocknet.verify.findings.script import first_failure
from blocknet.verify.searches.prover import Memory, Prover
from blocknet.verify.verdict import verify
from tests.verify.plain_search import pair, small

# A lever that the signal needs reversed, and that cannot be over with it.
HELD = '{0} = {{ kind = "signal", needs = {{ x = "reversed" }}, conflicts = ["x"]'


def told(layout):
    data = as_data(Question(layout).ask(Budget(), Memory()))
    return data, list(as_text(data))


def test_a_layout_that_lets_trains_through_is_headed_plainly():
    data, text = told(small())
    assert (data["impasses"], text[0]) == ([], "PROVED: small raises no alarm.")


@pytest.mark.parametrize(("post", "signal"), [("Ås", "out"), ("Bro", "in")])
def test_a_layout_that_lets_no_train_through_says_so_in_its_heading(post, signal):
    new = f'levers.x.kind = "hand"\nlevers.{HELD.format(signal)}'
    data, text = told(small(held=(f'levers.{signal} = {{ kind = "signal"', new)))
    assert data["result"] == "proved"
    assert text[0].startswith("PROVED, but no train can get through")
    assert data["impasses"] == [
        {"entry": "Ås.yard", "signals": [f"{post}.{signal}"], "certain": True}
    ]


def test_one_dead_direction_is_named():
    files = starter_files(2)
    files["A.toml"] += f'[levers]\nx.kind = "hand"\n{HELD.format("up-home")} }}\n'
    heading = told(from_sources("half", files))[1][0]
    assert heading.startswith("PROVED, but no train from B.up-platform can get through")


def test_what_the_automatic_signallers_cannot_do_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(passage, "_gets_through", lambda *_: False)
    assert not list(passage.find_impasses(Prover(Web(load_layout("line")), Budget())))


def test_a_pair_that_is_free_at_rest_is_explained():
    layout = pair(far='at_rest = "free"')
    data, text = told(layout)
    assert (data["result"], data["free_at_rest"]) == ("accident", [("L.f", "R.f")])
    assert "L.f and R.f are both free at rest" in text[1]
    assert first_failure(layout, data["accident"]["steps"]) is None


def test_a_pair_free_at_rest_whose_rods_cannot_be_lifted_again_is_not_proved():
    pawl = "change_pawl = true"
    data, text = told(pair(near=pawl, far=pawl))
    assert data["result"] == "not proved"
    assert "L.f and R.f are both free at rest" in text[1]


def test_all_station_track_is_listed():
    way = """
        levers.s{n}.kind = "signal"
        track.a{n} = {{ direction = "down", length_m = 500, entry = true, signal = "s{n}", to = "b{n}" }}
        track.b{n} = {{ direction = "down", length_m = 500 }}
    """  # noqa: E501
    files = {"layout.toml": 'posts = ["A", "B"]', "B.toml": ""}
    files["A.toml"] = "".join(way.format(n=n) for n in range(12))
    data, text = told(from_sources("wide", files))
    assert len(data["station_track"]) == 12
    for name in data["station_track"]:
        assert name in " ".join(text)
        assert name in data["duties"][-1]


def test_many_short_platform_stretches_take_few_states():
    way = 'track.p{n} = {{ direction = "down", length_m = 60, to = "p{to}" }}\n'
    rail = (
        'length_m = 500, releases = ["end-lock"] }',
        'length_m = 50, releases = ["end-lock"], to = "p0" }\n',
    )
    pieces = "".join(way.format(n=n, to=n + 1) for n in range(12))
    layout = small(
        row=(rail[0], rail[1] + pieces + 'track.p12 = { direction = "down", length_m = 60 }')
    )
    assert verify(layout, budget=Budget(max_states=20_000), thorough=False).result == "proved"


def test_a_short_accident_does_not_wait_for_the_dear_proofs_before_it():
    layout = load_layout("siding")
    layout = without(layout, [find_lock(layout, "B.up-exit.lever-lock")])
    assert verify(layout, budget=Budget(max_states=35_000), thorough=False).accident.commands == 3


def test_a_short_accident_takes_no_more_search_on_a_long_line():
    states = []
    for posts in (20, 60):
        layout, budget = from_sources("chain", starter_files(posts)), Budget()
        layout = without(layout, [find_lock(layout, "B.up-exit.lever-lock")])
        assert verify(layout, budget=budget, thorough=False).accident.commands == 3
        states.append(budget.states)
    assert states[1] < 1.1 * states[0]
