"""Wall-clock times of whole commands."""

import contextlib
import json
import re
import tempfile
from pathlib import Path
from statistics import median

from ctpcore import to_document
from tests.benchmarks.measuring import ctp
from tests.helpers import g_star

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
README = (EXAMPLES.parents[1] / "README.md").read_text(encoding="utf-8")
LANES, GENERAL = "generator:g-star -p costs=1,2,3,4,5,6,7", "generator:random-connected"
COMMANDS = [
    "tables -k 4 --epsilon 1",
    "run lanes.json -a rand-backtrack --expected",
    *(
        f"solve {graph} {kind}"
        for graph in (
            "generator:theorem-7 -k 6",
            f"{LANES} -k 6",
            f"{GENERAL} -p nodes=7 -p extra_edges=4 -k 2",
            f"{GENERAL} -p nodes=10 -p extra_edges=1 -k 2",
        )
        for kind in ("", "--randomized")
    ),
    "sweep error_sweep.toml --out results.csv",
    "plot results.csv",
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(f"{median(ctp('--help')[0] for _ in range(11)):6.2f} s  ctp --help")
        Path("my.py").write_text(re.search(r"# my\.py\n(.*?)```", README, re.S)[1])
        seconds = median(ctp("check", "my.py", status=1)[0] for _ in range(3))
        print(f"{seconds:6.2f} s  ctp check my.py, the README's plugin")
        runs = [
            ctp("check", EXAMPLES / "cautious.py", "--seed", n, "--save-to", n, "--json", status=1)
            for n in range(10)
        ]
        sizes = [len(json.loads(run[2])["verdicts"][0]["counterexample"]["edges"]) for run in runs]
        print(f"{max(runs)[0]:6.2f} s  ctp check cautious.py, slowest of ten seeds; edges: {sizes}")
        worst = g_star(range(1, 8), 6, blocked=range(1, 7))
        Path("lanes.json").write_text(json.dumps(to_document(worst)))
        Path("error_sweep.toml").write_text((EXAMPLES / "error_sweep.toml").read_text())
        for command in COMMANDS:
            print(f"{ctp(*command.split())[0]:6.2f} s  ctp {command}", flush=True)
