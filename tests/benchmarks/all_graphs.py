"""The largest k at which each bound is proved on all graphs within a minute, and its certificate.

It prints rows for docs/reference/proved.md. Arguments may name algorithms.
"""

import contextlib
import re
import sys
import tempfile

from tests.benchmarks.measuring import ctp

MINUTE = 60
ALL = "-p epsilon=all"
#: The algorithm, its options, and the values of k to try in turn.
PROOFS = [
    ("e-backtrack", ALL, range(1, 30)),
    ("e-backtrack", "", range(4, 30)),
    ("guarded-greedy", ALL, range(1, 30)),
    ("guarded-greedy", "", range(2, 30)),
    ("err1-backtrack", "", range(3, 30)),
    ("err1-backtrack2", "", [2]),
    ("backtrack", "", range(8, 99, 4)),
    ("comparison", "", range(4, 30)),
    ("greedy", "", range(5, 99, 5)),
    ("follow-prediction", "", range(5, 99, 5)),
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, options, ks in PROOFS:
            for k in ks if name in (sys.argv[1:] or [name]) else ():
                asked = f"{name} -k {k} {options}".strip()
                seconds, _, told = ctp(
                    "prove", *asked.split(), "--all-graphs", "--certificate", "p.json"
                )
                if seconds > MINUTE or not told.startswith("PROVED"):
                    print(f"`{asked}`: {told.split()[0]} in {seconds:.0f} s", flush=True)
                    break
                checking, _, checked = ctp("verify", "p.json")
                branches = re.search(r"\(([\d,]+) branch", told)[1]
                verified = f"{checking:.0f}" if checked.startswith("VERIFIED") else checked
                print(f"| `{asked}` | {branches} | {seconds:.0f} | {verified} |", flush=True)
                if seconds > MINUTE * 0.6:  # the next k would take longer than a minute
                    break
