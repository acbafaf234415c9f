"""How many wrong plugins `ctp check` catches at the default budget, and how soon."""

import argparse
from statistics import median

import ctp_spec
from tests.benchmarks.measuring import timed
from tests.spec.collection import files, plugin_in
from tests.spec.held_out_plugins import HELD_OUT
from tests.spec.wrong_plugins import ALGORITHMS

GROUPS = {
    "altered": lambda: ALGORITHMS + HELD_OUT,
    "false": lambda: list(map(plugin_in, files("false").values())),
    "unseen": lambda: list(map(plugin_in, files("unseen").values())),
    "blind": lambda: list(map(plugin_in, files("blind").values())),
    "hard": lambda: list(map(plugin_in, files("hard").values())),
    "theorems": lambda: list(map(plugin_in, files("theorems").values())),
}
CORES = 2


def seconds_to_catch(plugin, seed, reproducible):
    """None if it is missed."""
    [verdict], seconds = timed(
        ctp_spec.check, plugin, seed=seed, jobs=CORES, reproducible=reproducible, save_to=None
    )
    found = verdict.counterexample
    size = f"{found.instance.network.edge_count:3} edges" if found else ""
    print(
        f"{plugin.name:38} seed {seed} {verdict.status:8} {seconds:5.1f} s "
        f"{verdict.games:7,} games {size:9} {verdict.detail.splitlines()[0][:50]}",
        flush=True,
    )
    return seconds if verdict.status in ("refuted", "failed") else None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--only", nargs="+", metavar="NAME", help="Just these plugins.")
    parser.add_argument("--reproducible", action="store_true", help="For a busy machine.")
    options = parser.parse_args()
    for group in options.groups:
        plugins = [p for p in GROUPS[group]() if not options.only or p.name in options.only]
        runs = [
            seconds_to_catch(p, s, options.reproducible) for s in options.seeds for p in plugins
        ]
        caught = [seconds for seconds in runs if seconds is not None]
        times = f"; median {median(caught):.1f} s, slowest {max(caught):.1f} s" if caught else ""
        print(f"{group}: {len(caught)} of {len(runs)} runs caught{times}", flush=True)
