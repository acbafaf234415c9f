"""A sweep's speed on one and two cores, and its memory at ten times the rows."""

import tempfile
from pathlib import Path

from tests.benchmarks.measuring import ctp

EXAMPLE = (Path(__file__).parents[2] / "docs" / "examples" / "error_sweep.toml").read_text()
NOTHING_SHARED = """
trials = 10000
k = 5
networks = ["topohub:sndlib/germany50"]
adversaries = ["shortest-path"]
predictors = [{ name = "noisy", error = 2 }]
algorithms = ["e-backtrack"]
"""


def measure(name, experiment, jobs):
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "e.toml")).write_text(experiment)
        seconds, megabytes, _ = ctp("sweep", file, "--out", Path(folder, "r.csv"), "--jobs", jobs)
        with Path(folder, "r.csv").open() as rows:
            games = sum(1 for _ in rows) - 1
    speed = f"{games / seconds / jobs:,.0f} a second a core"
    print(f"{name}, {games:,} games, {jobs} jobs: {seconds:.1f} s, {speed}, {megabytes:.0f} MB")


if __name__ == "__main__":
    for trials, jobs in ((250, 1), (2500, 1), (2500, 2)):
        measure("example", EXAMPLE.replace("trials = 150", f"trials = {trials}"), jobs)
    measure("one game a trip", NOTHING_SHARED, 1)
