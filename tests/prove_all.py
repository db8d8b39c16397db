"""Prove every shipped layout and chains of block posts, each in a process of its own.

python tests/prove_all.py [LAYOUT | NUMBER-OF-BLOCK-POSTS]...
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from blocknet.files import write_new
from blocknet.layout.load import shipped_layouts
from blocknet.layout.starter import starter_files


def prove(word, folder):
    layout = word
    if word.isdigit():
        layout = str(folder / word)
        write_new(Path(layout), starter_files(int(word) + 2))
    before = os.times()
    command = [sys.executable, "-m", "blocknet", "verify", layout, "--json", "--out", str(folder)]
    data = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    after = os.times()
    cpu_s = sum(after[2:4]) - sum(before[2:4])
    print(
        f"{word:10} {data['result']:10} {data['states']:9,} states {data['peak_mb']:5} MB "
        f"{cpu_s:6.1f} s CPU {after.elapsed - before.elapsed:6.1f} s",
        flush=True,
    )
    return data["result"] == "proved"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        words = sys.argv[1:] or [*shipped_layouts(), "5", "25", "50", "100"]
        sys.exit(not all([prove(word, Path(place)) for word in words]))  # noqa: C419
