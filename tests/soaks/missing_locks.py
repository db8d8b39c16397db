"""Leave out one at a time the locks that keep trains from meeting, and count the accidents found.

    python -m tests.soaks.missing_locks [LAYOUT ...]

`verify LAYOUT --locks` takes out every lock, also those that another covers for.
"""

import sys
from time import process_time

from blocknet.layout.load import load_layout
from blocknet.verify.asking.locks import find_lock, without
from blocknet.verify.budget import Budget
from blocknet.verify.findings.script import first_failure
from blocknet.verify.searches.prover import Memory
from blocknet.verify.verdict import NOT_PROVED, verify
from tests.railway.stations import station
from tests.soaks.planted import seeds_to_alarm

STATES = 400_000
SEEDS = 24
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
# Layouts of the tests, on which trains come round.
WINDING_PLANTS = [
    ("ring", "S.down-exit.lever-lock"),
    ("ring", "S.up-exit.arm-drop"),
    ("ring", "S.down-end-lock"),
    ("ring", "S.up-start.lock-rod"),
    ("balloon", "L.down-end-lock"),
    ("balloon", "L.up-exit.lever-lock"),
    ("balloon", "L.up-exit.arm-drop"),
    ("spurs", "J.route"),
    ("spurs", "J.from-spur.points-lock"),
    ("spurs", "K.route"),
    ("spurs", "K.to-ring.lever-lock"),
    ("single-balloon", "L.up-permission"),
    ("single-balloon", "L.up-permission.rest-lock"),
    ("single-balloon", "L.up-route"),
    ("single-ring", "K.up-permission"),
    ("single-ring", "K.route-p1"),
    ("triangle", "X.to-branch.conflicts", "X.from-main.points-lock"),
    ("triangle", "X.up-route"),
    ("triangle", "X.branch-down-start.lever-lock"),
]
# The search for these needs more states. They may stay open, but must never be proved.
LARGE_PLANTS = [
    ("single-ring", "K.down-in-1.conflicts"),
    ("single-triangle", "X.down-permission"),
    ("single-triangle", "X.route"),
]


def main():
    memory, found, left_open, soaked = Memory(), 0, 0, 0
    plants = [(load_layout, *plant) for plant in PLANTS]
    plants += [(station, *plant) for plant in WINDING_PLANTS + LARGE_PLANTS]
    plants = [plant for plant in plants if plant[1] in sys.argv[1:] or not sys.argv[1:]]
    for load, name, *locks in plants:
        built, began_s = load(name), process_time()
        layout = without(built, [find_lock(built, lock) for lock in locks])
        verdict = verify(layout, budget=Budget(max_states=STATES), memory=memory, thorough=False)
        accident = verdict.accident
        found += bool(accident and not first_failure(layout, accident.lines))
        left_open += verdict.result == NOT_PROVED and (name, *locks) in LARGE_PLANTS
        told = accident.alarm.text if accident else f"{verdict.result.upper()} {verdict.doubt}"
        cpu_s = process_time() - began_s
        soaked += bool(seeds := seeds_to_alarm(layout, seeds=range(SEEDS)))
        told += f"; soak {f'needs {seeds} of' if seeds else 'MISSES it in'} {SEEDS} seeds"
        print(f"{name} without {' and '.join(locks)} ({cpu_s:.0f} s): {told}", flush=True)
    print(f"{found} of {len(plants)} gave an accident that replays, and soak found {soaked}")
    return int(found + left_open < len(plants))


if __name__ == "__main__":
    sys.exit(main())
