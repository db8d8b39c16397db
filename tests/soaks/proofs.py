"""Check the verifier against the real virtual line, on small random layouts.

    python -m tests.soaks.proofs [N] [--seed FIRST] [--jobs J] [--out FOLDER] [--plant FAULT]

What is PROVED must raise no alarm in soak, and each ACCIDENT must replay. Soak is given the
accidents too, and the share of them that it finds says how likely it is to see a false proof.
"""

import argparse
import asyncio
import sys
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from itertools import count, islice
from pathlib import Path
from time import process_time
from typing import NamedTuple

from blocknet.scenario.playback import Setup, play
from blocknet.scenario.reading import load_scenario
from blocknet.soak.operators import style_of
from blocknet.soak.trial import as_scenario, run_seed, shrink
from blocknet.verify.budget import Budget
from blocknet.verify.terms import Transition
from blocknet.verify.verdict import ACCIDENT, NOT_PROVED, PROVED, verify
from tests.soaks.false_proofs import PLANTS
from tests.soaks.random_layouts import comes_round, draw_case

STATES = 50_000  # for one verdict; a limit of time would make it depend on the machine
SHIFTS = 5  # of soak, for one layout; twice as many without track, where they are cheap


class Outcome(NamedTuple):
    seed: int
    verdict: str
    soak_agrees: bool = False
    wrong: str = ""  # what must be mended
    doubt: str = ""
    cpu_s: float = 0.0


def examine(seed, out=None, plant=""):
    began_s = process_time()
    try:
        with PLANTS[plant]() if plant else nullcontext():
            outcome = judge(draw_case(seed), seed, out)
    except Exception:
        outcome = Outcome(seed, "crashed", wrong=traceback.format_exc())
    return outcome._replace(cpu_s=process_time() - began_s)


def judge(case, seed, out=None):
    faults = tuple(Transition("fault", *fault) for fault in case.faults)
    verdict = verify(case.layout, faults, Budget(max_states=STATES), thorough=False)
    if verdict.accident and (why := _why_no_replay(case, verdict.accident)):
        if out:
            _write(case, out, _scenario(verdict.accident))
        return Outcome(seed, ACCIDENT, wrong=f"its accident does not replay: {why}")
    if verdict.result == NOT_PROVED:
        return Outcome(seed, NOT_PROVED, doubt=verdict.doubt)
    failed = _first_breach(case, seed)
    if not failed or (failed.is_alarm and verdict.accident):
        return Outcome(seed, verdict.result, bool(failed) == bool(verdict.accident))
    if out:
        _write(case, out, as_scenario(".", shrink(case.layout, failed)))
    return Outcome(seed, verdict.result, wrong=f"soak seed {failed.seed} found {failed.breach}")


def _first_breach(case, seed):
    """The automatic signallers are left out: a layout may be safe and let no train through."""
    seeds = (n for n in count(8 * seed) if style_of(case.layout, n) != "orderly")
    shifts = SHIFTS if case.layout.network.stretches else 2 * SHIFTS
    trials = (run_seed(case.layout, n, case.fault_lines) for n in islice(seeds, shifts))
    return next((trial for trial in trials if trial.kind), None)


def _why_no_replay(case, accident):
    """It is played from files, as a user would play it."""
    with tempfile.TemporaryDirectory() as folder:
        path = _write(case, Path(folder), _scenario(accident))
        result = asyncio.run(play(load_scenario(path), Setup()))
    return result.message or ("" if accident.alarm.kind in result.alarms else "it raises no alarm")


def _scenario(accident):
    return "\n".join(["layout .", *accident.lines, ""])


def _write(case, out, scenario):
    folder = out / case.layout.name
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {**case.layout.sources, "accident.scenario": scenario}.items():
        (folder / name).write_text(text, "utf-8")
    return folder / "accident.scenario"


def report(outcomes):
    verdicts = Counter(outcome.verdict for outcome in outcomes)
    agreed = Counter(outcome.verdict for outcome in outcomes if outcome.soak_agrees)
    too_large = sum("states ran out" in outcome.doubt for outcome in outcomes)
    cpu_s = sum(outcome.cpu_s for outcome in outcomes) / len(outcomes)
    return [
        f"{len(outcomes):,} layouts from seed {outcomes[0].seed}, at {cpu_s:.2f} CPU-seconds each",
        f"PROVED      {verdicts[PROVED]:5}  soak found nothing in {agreed[PROVED]}",
        f"ACCIDENT    {verdicts[ACCIDENT]:5}  soak found one too in {agreed[ACCIDENT]}",
        f"NOT PROVED  {verdicts[NOT_PROVED]:5}  {too_large} needed over {STATES:,} states",
        f"Wrong       {sum(bool(outcome.wrong) for outcome in outcomes):5}",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("layouts", nargs="?", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, help="for the layout and scenario of each wrong one")
    parser.add_argument("--plant", choices=PLANTS, help="put in a fault, and stop when it is seen")
    parser.add_argument("--each", action="store_true", help="print a line for every layout")
    parser.add_argument("--rings", action="store_true", help="only those that come round")
    options = parser.parse_args()
    if min(options.layouts, options.jobs) < 1:
        parser.error("the numbers of layouts and of jobs must be 1 or more")
    wanted = (n for n in count(options.seed) if comes_round(n) or not options.rings)
    seeds, outcomes = list(islice(wanted, options.layouts)), []
    with ProcessPoolExecutor(options.jobs) as pool:
        for outcome in pool.map(partial(examine, out=options.out, plant=options.plant), seeds):
            outcomes.append(outcome)
            if outcome.wrong or options.each:
                missed = outcome.verdict == ACCIDENT and not outcome.soak_agrees
                remark = outcome.wrong or outcome.doubt or "soak missed it" * missed
                verdict = f"{outcome.verdict.upper()} ({outcome.cpu_s:.1f} s)"
                print(f"Seed {outcome.seed}: {verdict} {remark}", flush=True)
            if outcome.wrong and options.plant:
                pool.shutdown(cancel_futures=True)
                break
    print(*report(outcomes), sep="\n")
    return int(any(outcome.wrong for outcome in outcomes) != bool(options.plant))


if __name__ == "__main__":
    sys.exit(main())
