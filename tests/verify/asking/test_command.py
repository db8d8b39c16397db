import json
from pathlib import Path

import pytest

from blocknet.cli.main import run
from blocknet.verify import budget
from tests.verify.plain_search import SMALL


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my line").mkdir()
    for file, text in SMALL.items():
        (tmp_path / "my line" / file).write_text(text, encoding="utf-8")


def as_json(capsys, status, *arguments):
    assert run(["verify", *arguments, "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_a_proof_says_what_it_covers_and_writes_nothing(capsys):
    assert run(["verify", "line"]) == 0
    text = capsys.readouterr().out
    for words in ("PROVED", "4 block sections", "Any number of trains", "tail lamp", "Jams,"):
        assert words in text
    assert "platform track is empty before a train is let in: A.up-platform" in text
    assert [path.name for path in Path().iterdir()] == ["my line"]


def test_an_accident_is_written_beside_earlier_ones_and_runs(capsys):
    paths = [as_json(capsys, 1, "my line", "--without", "out.lever-lock")["scenario"] for _ in "12"]
    assert paths[0] != paths[1]
    assert "say With the lock in place this is refused" in Path(paths[0]).read_text("utf-8")
    assert run(["run", *paths]) == 0


def test_a_fault_is_tried_on_each_field_and_its_scenario_finds_the_layout(capsys):
    data = as_json(capsys, 1, "my line", "--fault", "crossed", "--out", "far/away.scenario")
    assert [case["faults"][0]["field"] for case in data["cases"]] == ["Ås.start", "Bro.end"]
    assert "layout ../my line\n" in Path("far/away.scenario").read_text("utf-8")
    assert run(["run", "far/away.scenario"]) == 0


@pytest.mark.parametrize("words", [["cut:Bro.end"], ["CUT bro.END"], ["cut", "Bro.end"]])
def test_a_safe_fault_on_one_field_is_proved_and_jams(capsys, words):
    data = as_json(capsys, 0, "my line", "--fault", *words)
    assert data["faults"] == [{"kind": "cut", "field": "Bro.end"}]
    assert "even from rest" in data["jams"][0]["cause"]


def test_the_summary_answers_for_every_lock(capsys):
    cases = as_json(capsys, 0, "my line", "--locks", "--out", "answers")["cases"]
    results = {case["without"][0]: case["result"] for case in cases}
    assert results["Bro.end-lock"] == results["Ås.out.arm-drop"] == "accident"
    assert results["Bro.end.short-screw"] == "proved"
    assert run(["run", *(case["scenario"] for case in cases if "scenario" in case)]) == 0


@pytest.mark.parametrize(("option", "value"), [("--time", "0.000001"), ("--memory", "0.01")])
def test_a_spent_budget_is_not_a_proof(capsys, option, value):
    data = as_json(capsys, 3, "station", option, value)
    assert data["result"] == "not proved"
    assert f"raise {option}" in data["why"]


def test_progress_goes_to_standard_error(capsys, monkeypatch):
    monkeypatch.setattr(budget, "PROGRESS_S", 0)
    assert run(["verify", "my line", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["result"] == "proved"
    assert "proving the section that ends with Bro.open, 1 of" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lien"], "line"),
        (["line", "station"], "Name one layout"),
        (["line", "--without", "A.nothing"], "--list"),
        (["line", "--fault", "stickng"], "Did you mean sticking"),
        (["line", "--fault", "live"], "No field"),
        (["line", "--fault", "cut:P.down-ned"], "down-end"),
        (["line", "--time", "nan"], "more than 0"),
        (["line", "--out", "my line/layout.toml"], "there already"),
    ],
)
def test_bad_input_gets_its_remedy(capsys, arguments, message):
    assert run(["verify", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert Path("my line/layout.toml").read_text("utf-8") == SMALL["layout.toml"]
