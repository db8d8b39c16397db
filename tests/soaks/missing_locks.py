"""Leave out one at a time the locks that keep trains from meeting, and count the accidents found.

    python -m tests.soaks.missing_locks

`verify LAYOUT --locks` takes out every lock, also those that another covers for.
"""

import sys
from time import process_time

from blocknet.layout.load import load_layout
from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.budget import Budget
from blocknet.verify.findings.script import first_failure
from blocknet.verify.searches.prover import Memory
from blocknet.verify.verdict import verify

STATES = 400_000
# Where one lock covers for another, both go.
PLANTS = [
    ("single", "A.down-permission"),
    ("single", "A.down-permission.rest-lock"),
    ("single", "M.down-permission.lock-rod"),
    ("single", "M.down-in-1.conflicts"),
    ("single", "M.route-p2"),
    ("single", "B.up-route"),
    ("junction", "J.to-branch.conflicts", "J.from-main.points-lock"),
    ("junction", "J.down-route"),
    ("junction", "J.up-route"),
    ("junction", "J.from-branch.points-lock"),
    ("junction", "J.branch-down-start.lever-lock"),
    ("junction", "J.down-end.push-rod"),
    ("terminus", "T.route-out"),
    ("terminus", "T.exit-2.route-lock"),
    ("terminus", "T.box-lock"),
    ("terminus", "T.in-2.points-lock"),
]


def main():
    memory, found = Memory(), 0
    for name, *locks in PLANTS:
        built, began_s = load_layout(name), process_time()
        layout = without(built, [find_lock(built, lock) for lock in locks])
        verdict = verify(layout, budget=Budget(max_states=STATES), memory=memory, thorough=False)
        accident = verdict.accident
        found += bool(accident and not first_failure(layout, accident.lines))
        told = accident.alarm.text if accident else f"{verdict.result.upper()} {verdict.doubt}"
        cpu_s = process_time() - began_s
        print(f"{name} without {' and '.join(locks)} ({cpu_s:.0f} s): {told}", flush=True)
    print(f"{found} of {len(PLANTS)} gave an accident that replays")
    return int(found < len(PLANTS))


if __name__ == "__main__":
    sys.exit(main())
