"""Take each mechanism out of a temporary copy of the source, and demand that its test fails.

    python -m tests.soaks.mutants [RULE…]

pytest does not collect this. tests/apparatus/test_rules.py keeps the table from going stale.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from tests.soaks.mutations import MUTATIONS

ROOT = Path(__file__).parents[2]


def run_tests(copy, rule):
    """The names of the rule's tests that pass, and of those that fail."""
    marker, report = f"def test_{rule}_", copy / "report.xml"
    files = [
        path for path in (copy / "tests").rglob("test_*.py") if marker in path.read_text("utf-8")
    ]
    if not files:
        return [], []
    report.unlink(missing_ok=True)
    # Plug-ins are left out for speed, and so are the project's options that need them.
    pytest = [sys.executable, "-m", "pytest", "-o", "addopts=--import-mode=importlib"]
    subprocess.run(
        [*pytest, "-k", f"test_{rule}_", f"--junitxml={report}", *files],
        cwd=copy,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        timeout=600,
        check=False,
    )
    # A test that could not even be collected is an error, not a failure, and counts as neither.
    cases = list(ElementTree.parse(report).iter("testcase"))
    passed = [case.get("name") for case in cases if len(case) == 0]
    return passed, [case.get("name") for case in cases if case.find("failure") is not None]


def verdict(copy, mutation):
    """Whether a test noticed that the mechanism was gone, and what to say about it."""
    path = copy / "blocknet" / mutation.file
    whole = path.read_text("utf-8")
    if whole.count(mutation.old) != 1:
        return False, f"STALE: {mutation.file} does not hold its text exactly once"
    rewrite(path, whole.replace(mutation.old, mutation.new))
    _, failed = run_tests(copy, mutation.rule)
    rewrite(path, whole)
    return bool(failed), f"fails {failed[0]}" if failed else "NOT NOTICED"


def rewrite(path, text):
    path.write_text(text, "utf-8")
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()


def main(rules):
    wanted = {rule.upper() for rule in rules}
    if unknown := wanted - {mutation.rule for mutation in MUTATIONS}:
        print(f"There is no rule {', '.join(sorted(unknown))}. Name rules as in F7.")
        return 2
    mutations = [mutation for mutation in MUTATIONS if not wanted or mutation.rule in wanted]
    noticed, sound = 0, {}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("blocknet", "posts", "scenarios", "tests"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        for mutation in mutations:
            if mutation.rule not in sound:
                passed, failed = run_tests(copy, mutation.rule)
                sound[mutation.rule] = bool(passed) and not failed
            caught, words = False, "ITS TESTS DO NOT PASS EVEN WITH THE MECHANISM IN"
            if sound[mutation.rule]:
                caught, words = verdict(copy, mutation)
            noticed += caught
            print(f"{mutation.rule:<4}without {mutation.mechanism}: {words}", flush=True)
    print(f"{noticed} of {len(mutations)} removals were noticed, under {len(sound)} rules.")
    return int(noticed < len(mutations))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
