"""How many planted accidents does soak find?

    python -m tests.soaks.planted [LAYOUT…] [--defects] [--seeds N] [--states N] [--cache FOLDER]

The verifier says, as for `verify --locks` and `verify --fault KIND`, which missing locks or which
defects allow an accident. Soak gets each altered layout and nothing else, and stops at an alarm.
"""

import argparse
import json
import sys
from contextlib import suppress
from math import inf
from pathlib import Path
from statistics import median

from blocknet.apparatus.circuits import WIRE_DEFECTS
from blocknet.apparatus.field import DEFECTS
from blocknet.errors import BadInput
from blocknet.layout.load import load_layout
from blocknet.soak.trial import run_seed
from blocknet.verify.asking.locks import find_lock, locks_of, without
from blocknet.verify.asking.questions import Question, read_faults
from blocknet.verify.budget import Budget
from blocknet.verify.searches.prover import Memory
from blocknet.verify.verdict import ACCIDENT, NOT_PROVED

LAYOUTS = ("line", "station", "closed", "siding")
TARGET = 0.95


def questions(layout, defects):
    if not defects:
        yield from (Question(layout, (lock,)) for lock in locks_of(layout) if not lock.is_alias)
        return
    for kind in (*WIRE_DEFECTS, *DEFECTS):
        with suppress(BadInput):  # no field can have it
            yield from (Question(layout, (), faults) for faults in read_faults(layout, [kind]))


def verdicts(layout, options):
    """For each case: the locks taken out, the lines that set its faults, and the result."""
    name = f"{layout.name}-{'defects' if options.defects else 'locks'}.json"
    if options.cache and (options.cache / name).exists():
        return json.loads((options.cache / name).read_text("utf-8"))
    memory = Memory()
    cases = [
        (
            [lock.name for lock in question.locks],
            [f"fault {fault.other} {fault.post}.{fault.item} &" for fault in question.faults],
            question.ask(Budget(max_states=options.states), memory, thorough=False).verdict.result,
        )
        for question in questions(layout, options.defects)
    ]
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
        (options.cache / name).write_text(json.dumps(cases), "utf-8")
    return cases


def seeds_to_alarm(layout, locks=(), faults=(), seeds=range(100)):
    """How many of the seeds it takes to raise an alarm; None if they raise none."""
    altered = without(layout, [find_lock(layout, name) for name in locks]) if locks else layout
    trials = (run_seed(altered, seed, faults) for seed in seeds)
    return next((count for count, trial in enumerate(trials, 1) if trial.is_alarm), None)


def measure(layout, options):
    cases, counts = verdicts(layout, options), []
    seeds = range(options.seed, options.seed + options.seeds)
    for locks, faults, result in cases:
        if result == ACCIDENT:
            counts.append(count := seeds_to_alarm(layout, locks, faults, seeds))
            what = " ".join([*(f"without {lock}" for lock in locks), *faults]).removesuffix(" &")
            print(f"{layout.name} {what}: {f'at seed {seeds[count - 1]}' if count else 'MISSED'}")
    unsettled = sum(result == NOT_PROVED for *_, result in cases)
    print(f"{layout.name}: the verifier left {unsettled} of {len(cases)} cases open", flush=True)
    return counts


def summary(name, counts):
    found = [count for count in counts if count]
    effort = (
        f", with {median(found):g} seeds in the median and {max(found)} at most" if found else ""
    )
    return f"{name}: {len(found)} of {len(counts)} found{effort}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("layouts", nargs="*", default=LAYOUTS)
    parser.add_argument("--defects", action="store_true", help="plant defects; leave the locks in")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--states", type=int, default=inf, help="the verifier's limit in each case")
    parser.add_argument("--cache", type=Path, help="keep the verdicts here, and use those kept")
    options = parser.parse_args()
    results = {name: measure(load_layout(name), options) for name in options.layouts}
    counts = [count for counts in results.values() for count in counts]
    print(*(summary(*result) for result in {**results, "in all": counts}.items()), sep="\n")
    return int(sum(map(bool, counts)) < TARGET * len(counts))


if __name__ == "__main__":
    sys.exit(main())
