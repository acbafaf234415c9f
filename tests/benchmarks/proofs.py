"""Seconds to prove E-Backtrack on all shapes."""

import contextlib
import tempfile

from tests.benchmarks.measuring import ctp

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        ctp("prove", "e-backtrack", "--edges", 2)  # the first run also compiles
        for k, first in ((1, 7), (2, 6)):
            for edges in range(first, 10):
                seconds = ctp("prove", "e-backtrack", "--edges", edges, "-k", k)[0]
                print(f"{edges} edges, k={k}: {seconds:.1f} s", flush=True)
                if seconds > 15:  # one more edge takes about five times as long
                    break
