"""How far bounds are proved on small graphs. It prints rows of docs/reference/proved.md."""

import contextlib
import re
import sys
import tempfile

from tests.benchmarks.measuring import ctp

ALL = "-p epsilon=all"
#: Whose bound it is, the algorithm, and the options of each proof.
BOUNDS = [
    ("Theorem 3's pair", "tilted-backtrack", [f"--lanes 2 -k 1 {ALL}", f"--lanes 3 -k 2 {ALL}"]),
    ("Theorem 4", "e-rand-backtrack", [f"--lanes 2 -k 1 {ALL}", f"--lanes 3 -k 2 {ALL}"]),
    ("Theorem 5", "rand-backtrack-one", [f"--lanes 2 -k 1 {ALL}", f"--edges 6 -k 1 {ALL}"]),
    ("Theorem 6", "rand-backtrack-uniform", [f"--lanes 2 -k 1 {ALL}", f"--lanes 3 -k 2 {ALL}"]),
    ("Small cuts", "detour", ["--edges 6 -k 2"]),
    ("$k+1$", "rand-backtrack", [f"--lanes {k + 1} -k {k}" for k in (1, 2, 3)]),
    ("Error at most 1", "err1-rand-backtrack", ["--edges 5 -k 2", "--lanes 4 -k 3"]),
    ("$16/7$", "sixteen-sevenths", ["--lanes 4 -k 2"]),
    ("After Demaine et al.", "greedy-reposition-randomized", ["--edges 4 -k 1"]),
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for bound, name, proofs in BOUNDS:
            if sys.argv[1:] and name not in sys.argv[1:]:
                continue
            for options in proofs:
                seconds, _, output = ctp("prove", name, *options.split())
                branches = " + ".join(re.findall(r"\(([\d,]+) branches", output))
                print(f"| {bound} | `{name} {options}` | {branches} | {seconds:.0f} |", flush=True)
                bound = ""
