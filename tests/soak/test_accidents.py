"""A few planted accidents. `python -m tests.soaks.planted` tries them all."""

import pytest

from blocknet.cli.main import run
from blocknet.layout.load import load_layout
from blocknet.verify.asking.locks import find_lock, without
from tests.soaks.planted import seeds_to_alarm


@pytest.mark.parametrize(
    ("name", "lock"),
    [
        ("line", "A.down-exit.lever-lock"),
        ("line", "B.down-end-lock"),
        ("closed", "Aadorp.heen-uitrijsein.arm-drop"),
        ("station", "West.route-down-in"),
        ("siding", "B.box-lock"),
    ],
)
def test_a_few_seeds_find_a_missing_lock(name, lock):
    assert seeds_to_alarm(load_layout(name), [lock], seeds=range(24))


@pytest.mark.parametrize("fault", ["crossed A.down-start", "symmetric-teeth P.up-end"])
def test_a_few_seeds_find_a_dangerous_defect(fault):
    assert seeds_to_alarm(load_layout("line"), faults=[f"fault {fault} &"], seeds=range(24))


def test_an_accident_is_shrunk_to_a_few_commands_that_replay(tmp_path, capsys):
    line = load_layout("line")
    for name, text in without(line, [find_lock(line, "A.down-exit.lever-lock")]).sources.items():
        (tmp_path / name).write_text(text, "utf-8")
    assert run(["soak", str(tmp_path), "--seeds", "8", "--out", str(tmp_path)]) == 1
    replay = capsys.readouterr().out.splitlines()[-1].split()[1:]
    (written,) = tmp_path.glob("*.scenario")
    commands = [step for step in written.read_text().splitlines() if step.startswith("A:")]
    assert commands == ["A: pull down-exit &", "A: restore down-exit &", "A: pull down-exit &"]
    assert run(replay) == 1
    assert "two-trains" in capsys.readouterr().out
