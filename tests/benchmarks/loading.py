"""Time and memory of `ctp run` on DIMACS grids, from start to exit."""

import tempfile
from pathlib import Path

from tests.benchmarks.grids import write_grid
from tests.benchmarks.measuring import ctp

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for side in (
            40,
            40,
            316,
            1000,
        ):  # the first warms numba's cache; the second is the overhead
            write_grid(file := Path(folder, "grid.gr"), side)
            trip = "--from", 1, "--to", side * side, "-k", 20, "--adversary", "shortest-path"
            seconds, megabytes, _ = ctp("run", file, *trip, "-a", "backtrack")
            print(f"{side * side:>9,} nodes: {seconds:5.1f} s, {megabytes:4.0f} MB")
