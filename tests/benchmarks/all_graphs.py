"""The largest k at which each bound is proved on all graphs within a minute, and its certificate.

It prints rows for docs/reference/proved.md. Arguments may name algorithms.
"""

import contextlib
import re
import subprocess
import sys
import tempfile

from tests.benchmarks.measuring import ctp, timed

MINUTE = 60
ALL = "-p epsilon=all"
#: The algorithm, its options, and the values of k to try in turn. The first gets a row too.
PROOFS = [
    ("e-backtrack", ALL, range(4, 99)),
    ("e-backtrack", "", range(4, 99)),
    ("guarded-greedy", ALL, range(2, 99)),
    ("guarded-greedy", "", range(3, 99)),
    ("err1-backtrack", "", range(5, 99)),
    ("err1-backtrack2", "", [2]),
    ("backtrack", "", [8, *range(20, 99, 2)]),
    ("comparison", "", range(4, 99)),
    ("greedy", "", [5, *range(14, 99, 2)]),
    ("follow-prediction", "", [50]),
]


def proofs(name, options, ks):
    """Each that ends within a minute: its arguments, branches and seconds, and its certificate."""
    for k in ks:
        asked, file = f"{name} -k {k} {options}".strip(), f"{k}.json"
        command = [sys.executable, "-m", "ctp_lab", "prove", "--all-graphs", "--certificate", file]
        try:
            done, seconds = timed(
                subprocess.run, command + asked.split(), capture_output=True, timeout=MINUTE
            )
        except subprocess.TimeoutExpired:
            return
        if not done.stdout.startswith(b"PROVED"):
            print(asked, done.stdout.decode(), file=sys.stderr)
            return
        yield asked, re.search(r"\(([\d,]+) branch", done.stdout.decode())[1], seconds, file


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, options, ks in PROOFS:
            done = list(proofs(name, options, ks)) if name in (sys.argv[1:] or [name]) else []
            for asked, branches, seconds, file in done[:1] + done[1:][-1:]:
                checking = ctp("verify", file)[0]
                print(f"| `{asked}` | {branches} | {seconds:.0f} | {checking:.0f} |", flush=True)
