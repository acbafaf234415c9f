"""`ctp solve --search` beside the known values, and on the open cases. Each result is verified.

The arguments are `known` or `open`; by default both, which takes about half an hour.
"""

import contextlib
import json
import os
import sys
import tempfile
from fractions import Fraction

from ctpcore import evaluate
from tests.benchmarks.measuring import ctp

#: The options of each search, and the value that a proved upper bound matches.
KNOWN = {
    "Theorem 1": ("-k 2 --epsilon 1", "11"),
    "Theorem 3": ("-k 2 --epsilon 1 --randomized", "4"),
    "Theorem 7": ("-k 2 --max-error 2", "5"),
    "Theorem 9": ("-k 3 --max-error 1", "5"),
    "Theorem 11": ("-k 2 --max-error 1", "(3 + sqrt(17))/2"),
    "Theorem 13": ("-k 2 --max-error 2 --randomized", "3"),
    "sixteen-sevenths": ("-k 2 --max-error 1 --randomized", "16/7"),
}
#: The budget and the seed of each run.
RUNS = [(30, 0), *((3, seed) for seed in range(1, 6))]
OPEN = ["-k 3 --lanes 4", "-k 3 --lanes 6", "-k 3 --edges 11", "-k 4 --lanes 5", "-k 4 --lanes 7"]
OPEN += ["-k 4 --edges 12"]


def search(options, budget, seed=0):
    """The value, and a line about the search."""
    before = os.times().children_user
    more = ["--budget", budget, "--seed", seed, "--json"]
    seconds, _, output = ctp("solve", "--search", *options.split(), *more)
    found, cpu = json.loads(output), os.times().children_user - before
    assert ctp("verify", found["certificate"])[2].startswith("VERIFIED")
    edges = ", ".join("{}-{} {}".format(*edge) for edge in found["instance"]["edges"])
    return Fraction(found["exact"]), (
        f"{found['exact']} in {seconds:.1f} s ({cpu:.1f} s of CPU), {found['solved']:,} solved; "
        f"{edges}; {len(found['instance']['predicted'])} predicted"
    )


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["known", "open"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, (options, formula) in KNOWN.items() if "known" in wanted else ():
            for budget, seed in RUNS:
                value, line = search(options, budget, seed)
                known = evaluate(formula, {})
                assert value <= known, "above a proved upper bound"
                print(f"{name}, seed {seed}: {float(value) / float(known):.4%}; {line}", flush=True)
        for options in OPEN if "open" in wanted else ():
            _, line = search(f"{options} --max-error 1 --randomized", budget=120)
            print(f"{options}: {line}", flush=True)
