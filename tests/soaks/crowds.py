"""No deadlock, on random single lines or on given layouts, with more trains than tracks.

python -m tests.soaks.crowds [LAYOUT…] [--seeds N] [--first N] [--trains N] [--only WAY]
"""

import argparse
from collections import Counter
from itertools import product

from blocknet.layout.load import load_layout
from tests.signaller import single_lines
from tests.signaller.regulation.crowds import WAYS, work_crowd


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("layouts", nargs="*", default=[""])
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--trains", type=int, default=8)
    parser.add_argument("--stations", type=int, default=4, help="at most, between the ends")
    parser.add_argument("--only", choices=WAYS)
    options = parser.parse_args()
    shifts, failures = Counter(), 0
    for name, seed in product(options.layouts, range(options.first, options.first + options.seeds)):
        kinds, way = single_lines.at_random(seed, options.stations), WAYS[seed % len(WAYS)]
        layout = load_layout(name) if name else single_lines.single_line(kinds)
        shifts[options.only or way] += 1
        if fault := work_crowd(layout, seed, options.only or way, options.trains):
            failures += 1
            print(f"{name or kinds}, seed {seed}, {options.only or way}: {fault}", flush=True)
    print(
        ", ".join(f"{count} {way}" for way, count in shifts.items()), f"shifts; {failures} failed"
    )
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
