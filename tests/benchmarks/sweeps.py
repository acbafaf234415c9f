"""A sweep's speed on one and two cores, and its memory at ten times the rows."""

import tempfile
from pathlib import Path

from tests.benchmarks.measuring import ctp

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "error_sweep.toml"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for trials, jobs in ((250, 1), (2500, 1), (2500, 2)):
            (file := Path(folder, "e.toml")).write_text(
                EXAMPLE.read_text().replace("trials = 150", f"trials = {trials}")
            )
            out = Path(folder, f"{trials}-{jobs}.csv")
            seconds, megabytes, _ = ctp("sweep", file, "--out", out, "--jobs", jobs)
            with out.open() as rows:
                games = sum(1 for _ in rows) - 1
            speed = f"{games / seconds / jobs:,.0f} a second a core"
            print(f"{games:>7,} games, {jobs} jobs: {seconds:5.1f} s, {speed}, {megabytes:.0f} MB")
