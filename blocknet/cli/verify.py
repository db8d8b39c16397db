"""`blocknet verify`."""

import sys
from collections.abc import Mapping
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

from cyclopts import Parameter

from blocknet.cli.completers import FieldWord, LayoutWord
from blocknet.cli.parameters import Flag
from blocknet.errors import BadInput
from blocknet.shell import shell_word
from blocknet.text import plain

if TYPE_CHECKING:
    from blocknet.verify.asking.questions import Question, Ruling
    from blocknet.verify.asking.report import Report

_STATUS: Final = {"proved": 0, "accident": 1, "not proved": 3}

Several = Annotated[
    tuple[str, ...], Parameter(negative=(), consume_multiple=False, show_default=False)
]


def verify(
    layout: LayoutWord,
    on: Annotated[FieldWord, Parameter(show_default=False)] = "",
    *,
    without: Several = (),
    fault: Several = (),
    locks: Flag = False,
    names: Annotated[Flag, Parameter(name="--list")] = False,
    out: Path | None = None,
    time: float = 600.0,
    memory: float = 1000.0,
    json: Flag = False,
) -> int:
    """Prove a layout safe, or write the shortest scenario that breaks it.

    Exit status: 0 proved, 1 accident, 2 bad input, 3 not proved.

    Parameters
    ----------
    layout
        A shipped layout's name, or a layout's folder.
    on
        The POST.FIELD for `--fault KIND`, in place of `--fault KIND:POST.FIELD`.
    without
        Take a lock out first: POST.ITEM, or POST.ITEM.FITTING such as lever-lock or arm-drop.
    fault
        Give a field this fault first: KIND:POST.FIELD, or KIND for each field in turn.
    locks
        Say what each lock is for, by taking out one at a time.
    names
        List the names that --without takes.
    out
        The new file for an accident's scenario, or a folder for it. With --locks, for all of them.
    time
        Give up after so many seconds; with --locks or a fault on each field, for each case.
    memory
        Give up beyond so many MB.
    json
        Print the result as JSON.
    """
    from blocknet.layout.load import load_layout
    from blocknet.verify.asking.locks import find_lock, locks_of
    from blocknet.verify.asking.questions import Question, read_faults
    from blocknet.verify.asking.saving import check_free

    if not (time > 0 and memory > 0):
        raise BadInput("--time and --memory must be more than 0.")
    if on and len(fault) != 1:
        raise BadInput(
            f"Did not expect '{on[:80]}'. Name one layout; a field goes with one --fault."
        )
    loaded = load_layout(layout)
    if names:
        table = {lock.name: lock.words for lock in locks_of(loaded)}
        _show(table if json else _columns(table))
        return 0
    if out:
        check_free(out)
    removed = tuple(find_lock(loaded, word) for word in without)
    base = Question(loaded, removed)
    faults = read_faults(base.altered(), [f"{fault[0]} {on}"] if on else fault)
    inquiry = _Inquiry(layout, out, time, memory, json)
    if locks and len(faults) > 1:
        raise BadInput("With --locks a fault needs its field. Write --fault KIND:POST.FIELD.")
    if len(faults) > 1:
        return inquiry.each_fault([base._replace(faults=choice) for choice in faults])
    base = base._replace(faults=faults[0])
    ruling = inquiry.ask(base, thorough=True)
    if locks and ruling.verdict.result == "proved":
        return inquiry.each_lock(ruling)
    return inquiry.tell(ruling)


class _Inquiry:
    def __init__(
        self, layout_word: str, out: Path | None, time_s: float, memory_mb: float, json: bool
    ) -> None:
        from blocknet.verify.searches.prover import Memory

        self.layout_word, self.out, self.json = layout_word, out, json
        self.limits = time_s, memory_mb
        self.memory = Memory()
        self.states, self.seconds, self.peak_mb = 0, 0.0, 0

    def ask(self, question: "Question", thorough: bool) -> "Ruling":
        from blocknet.verify.budget import Budget

        case = "".join(f"{change}: " for change in question.changes)
        budget = Budget(*self.limits, lambda text: print(plain(case + text), file=sys.stderr))
        ruling = question.ask(budget, self.memory, thorough=thorough)
        self.states += budget.states
        self.seconds += budget.elapsed_s
        self.peak_mb = max(self.peak_mb, round(budget.peak_mb))
        return ruling

    def tell(self, ruling: "Ruling", cases: list["Report"] | None = None) -> int:
        from blocknet.verify.asking.report import as_data, as_text
        from blocknet.verify.asking.saving import save

        data = as_data(ruling)
        if cases:
            data["cases"] = cases
        if not self.json:
            _show([*[""] * bool(cases), *as_text(data), ""])
        if ruling.verdict.accident:
            data["scenario"] = path = str(save(ruling, self.layout_word, self.out or Path()))
            if not self.json:
                _show([f"Written to {path}. To see it: blocknet run --watch {shell_word(path)}"])
        self._end(data)
        return _STATUS[data["result"]]

    def each_fault(self, questions: list["Question"]) -> int:
        """Tell of every field, and then in full of the worst."""

        def badness(ruling: "Ruling") -> tuple[bool, bool, int]:
            accident = ruling.verdict.accident
            return not accident, not ruling.verdict.doubt, accident.commands if accident else 0

        rulings, cases = self._table({question.changes[-1]: question for question in questions})
        worst = min(rulings, key=badness)
        if worst.verdict.result != "not proved":
            worst = self.ask(worst.question, thorough=True)
        if not self.json:
            safe = sum(case["result"] == "proved" for case in cases)
            which = "first" if safe == len(cases) else "worst"
            _show(["", f"Proved safe for {safe} of {len(cases)} fields. The {which} case in full:"])
        return self.tell(worst, cases)

    def each_lock(self, proof: "Ruling") -> int:
        from blocknet.verify.asking.locks import locks_of
        from blocknet.verify.asking.report import as_data, proof_heading
        from blocknet.verify.asking.saving import save

        base, data = proof.question, as_data(proof)
        locks = [lock for lock in locks_of(base.altered()) if not lock.is_alias]
        if not self.json:
            _show([f"{proof_heading(data)} With one lock taken out:", ""])
        questions = {lock.name: base._replace(locks=(*base.locks, lock)) for lock in locks}
        rulings, cases = self._table(questions)
        for ruling, case in zip(rulings, cases, strict=True):
            if self.out and ruling.verdict.accident:
                case["scenario"] = str(save(ruling, self.layout_word, self.out, is_folder=True))
        if not self.json:
            needed = sum(case["result"] == "accident" for case in cases)
            where = f"Scenarios are in {self.out}." if self.out else "--without NAME writes one."
            _show(["", f"{needed} of {len(cases)} each prevent an accident. {where}"])
        self._end({**data, "cases": cases})
        return _STATUS["not proved"] if any("why" in case for case in cases) else 0

    def _table(self, questions: dict[str, "Question"]) -> tuple[list["Ruling"], list["Report"]]:
        from blocknet.verify.asking.report import as_data, as_row

        rulings, cases = [], []
        width = max(map(len, questions), default=0)
        for name, question in questions.items():
            rulings.append(self.ask(question, thorough=False))
            cases.append(as_data(rulings[-1]))
            if not self.json:
                _show([f"{name:{width}}  {as_row(cases[-1])}"])
        return rulings, cases

    def _end(self, data: "Report") -> None:
        if self.json:
            seconds = round(self.seconds, 2)
            _show({**data, "states": self.states, "seconds": seconds, "peak_mb": self.peak_mb})
        else:
            _show([f"{self.states:,} states in {self.seconds:.1f} s."])


def _columns(table: dict[str, str]) -> list[str]:
    width = max(map(len, table), default=0)
    return [f"{name:{width}}  {words}" for name, words in table.items()]


def _show(what: Mapping[str, object] | list[str]) -> None:
    text = dumps(what, indent=2) if isinstance(what, Mapping) else "\n".join(map(plain, what))
    print(text, flush=True)
