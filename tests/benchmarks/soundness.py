"""No built-in may be refuted. The proofs take 15 minutes, and each seed 8; give their number."""

import sys

import ctp_spec
from ctp_spec.check import checkable
from ctpcore import default_registry
from tests.benchmarks.measuring import timed

if __name__ == "__main__":
    for algorithm in default_registry().algorithms.values():
        verdicts, seconds = timed(ctp_spec.prove, algorithm, edges=5)
        print(
            f"prove {algorithm.name}: {[str(v.status) for v in verdicts]}, {seconds:.1f} s",
            flush=True,
        )
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 10):
        for plugin in checkable():
            for verdict in ctp_spec.check(plugin, seed=seed):
                print(
                    f"seed {seed} {plugin.name}: {verdict.status}, {verdict.games:,} games",
                    flush=True,
                )
