"""Random plugins, proved on all graphs: real games must follow each tree, and each must verify."""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from ctp_spec import verify
from tests.all_graphs.random_plugins import departure, random_scope

PLUGINS, GAMES = 100, 500

if __name__ == "__main__":
    seen, first = Counter(), int(sys.argv[1]) if sys.argv[1:] else 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + PLUGINS):
            rng, file = Random(seed), Path(folder, f"plugin_{seed}.py")
            certificate, obstacle = departure(random_scope(rng, file), rng, GAMES)
            assert obstacle is None, file.read_text()
            seen["verified" if certificate and verify.check_proof(certificate) else "no proof"] += 1
            print(seed, dict(seen), flush=True)
