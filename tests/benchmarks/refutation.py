"""Seconds to refute each wrong algorithm, beside plain Hypothesis with the same time and cores."""

import contextlib
import math
import sys
import time
from functools import partial
from itertools import count
from statistics import median

import hypothesis
from hypothesis import strategies as st

import ctp_spec
from ctp_spec.judge.case import SOURCE, TARGET, Case
from ctp_spec.judge.judge import Claim, Found, Judge
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.search.graphs import add_ear, fit
from ctp_spec.workers import run_tasks
from tests.benchmarks.measuring import timed
from tests.spec.held_out_plugins import HELD_OUT
from tests.spec.wrong_plugins import ALGORITHMS

CORES = 2
SEED = int(sys.argv[1]) if sys.argv[1:] else 0


@st.composite
def cases(draw, claim):
    """Legal cases inside the claim's conditions, with no guidance."""
    k = draw(st.sampled_from(claim.domain.ks[:5]))
    case = Case((), k, claim.domain.draw(k, draw(st.randoms(use_true_random=True))))
    for _ in range(draw(st.integers(1, k + 3))):
        anywhere = case.roads and claim.guarantee.graphs == "any" and draw(st.booleans())
        u, v, *_ = draw(st.permutations(case.nodes)) if anywhere else (SOURCE, TARGET)
        case = add_ear(case, u, v, draw(st.lists(st.integers(0, 100), min_size=1, max_size=3)))
    places = st.frozensets(st.integers(0, len(case.roads) - 1), max_size=k)
    blocked = draw(places)
    return fit(case.with_sets(blocked, draw(st.just(blocked) | places)), claim.guarantee.graphs)


def sample(plugin, seed):
    """Whether plain sampling breaks the claim within the budget."""
    judge, broken = Judge(Claim(plugin, plugin.guarantees[0]), Meter()), []
    deadline = time.monotonic() + ctp_spec.DEFAULT_BUDGET

    @hypothesis.settings(
        max_examples=1000, deadline=None, database=None, derandomize=False,
        phases=[hypothesis.Phase.generate], suppress_health_check=list(hypothesis.HealthCheck),
    )  # fmt: skip
    @hypothesis.given(cases(judge.claim))
    def holds(case):
        try:
            judge(case)
        except Found:
            broken.append(case)
        if broken or time.monotonic() > deadline:
            raise Spent

    for batch in count():
        with contextlib.suppress(Spent, hypothesis.errors.Flaky):
            hypothesis.seed(f"{seed} {batch}")(holds)()
        if broken or time.monotonic() > deadline:
            return bool(broken)
    return False


def plain(plugin):
    tasks = [partial(sample, plugin, CORES * SEED + core) for core in range(CORES)]
    with contextlib.closing(run_tasks(tasks, CORES, in_order=False)) as results:
        return any(result is True for result in results)


def guided(plugin):
    return ctp_spec.check(plugin, seed=SEED, jobs=CORES, save_to=None)[0].status == "refuted"


if __name__ == "__main__":
    for title, plugins in (("developed against", ALGORITHMS), ("held out", HELD_OUT)):
        rows = []
        for plugin in plugins:
            runs = timed(guided, plugin), timed(plain, plugin)
            rows.append([seconds if caught else math.inf for caught, seconds in runs])
            print(
                "{:40} ctp check {:5.1f} s   plain {:5.1f} s".format(plugin.name, *rows[-1]),
                flush=True,
            )
        for method, times in zip(("ctp check", "plain"), zip(*rows, strict=True), strict=True):
            caught = [seconds for seconds in times if seconds < math.inf] or [math.nan]
            print(
                f"{title}, {method}: {sum(t < math.inf for t in times)} of {len(times)} caught; "
                f"median {median(caught):.1f} s, slowest {max(caught):.1f} s",
                flush=True,
            )
