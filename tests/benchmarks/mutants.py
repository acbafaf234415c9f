"""Every mutant of the built-ins: the prover's verdict beside that of random ordinary play."""

import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from random import Random

from tests.prover.conversions import RARE, conversion_scopes, fails_at
from tests.prover.mutants import ALL_GRAPHS, MODES, mutant_scopes, status_of
from tests.prover.support import violation

GAMES = 1500
CONVERTED = "converted costs"


def mutants_of(mode, folder):
    """The scopes, and what finds an ordinary game that breaks one."""
    if CONVERTED in mode:
        return conversion_scopes(folder), partial(fails_at, cost=RARE)
    return mutant_scopes(mode, folder, Random(0)), partial(violation, games=GAMES)


def main():
    print("| Mode | Mutants | Proved | Refuted or failed | Undecided | Proved, yet broken |")
    for mode in sys.argv[1:] or [*MODES, CONVERTED, f"{CONVERTED}, {ALL_GRAPHS}"]:
        seen = Counter()
        with tempfile.TemporaryDirectory() as folder:
            scopes, breaks = mutants_of(mode, folder)
            for scope in scopes:
                seen[status := status_of(ALL_GRAPHS if ALL_GRAPHS in mode else mode, scope)] += 1
                if status == "proved" and (game := breaks(scope)):
                    seen["broken"] += 1
                    print(game, Path(scope.claim.algorithm.file).read_text())
        wrong, broken = seen["refuted"] + seen["failed"], seen.pop("broken", 0)
        counts = seen.total(), seen["proved"], wrong, seen["undecided"], broken
        print(f"| {mode} | {' | '.join(map(str, counts))} |", flush=True)


if __name__ == "__main__":
    main()
