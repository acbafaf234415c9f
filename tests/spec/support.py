"""Short ways to check a plugin, and to confirm what was found."""

import math
import textwrap
from functools import partial

import attrs

import ctp_spec
from ctp_spec import stages
from ctp_spec.examining.examination import attempt
from ctp_spec.judge.judge import Claim, Judge
from ctp_spec.judge.meter import WORK_PER_SECOND, Meter
from ctp_spec.workers import run_alone
from ctpcore import Algorithm, Bound, expected_cost

_SECONDS = 2 * ctp_spec.DEFAULT_BUDGET


def checked(plugin, **options):
    """The verdict of a reproducible check that saves nothing."""
    [verdict] = ctp_spec.check(plugin, **{"reproducible": True, "save_to": None, **options})
    return verdict


def claiming(function, guarantee):
    return Algorithm("suspect", function, (guarantee,))


def judge_of(plugin, seconds=math.inf):
    return Judge(Claim(plugin, plugin.guarantees[0]), Meter(seconds, counted=True))


def breaks(plugin, instance, parameters):
    """Whether ordinary play on this instance exceeds what the plugin promises for it."""
    bound = plugin.promise(instance, plugin.bind(parameters, instance.k))
    cost = expected_cost(plugin, instance, **parameters)
    return isinstance(bound, Bound) and not bound.allows(cost, instance.optimum.cost)


def first_failure(plugin, only=None):
    """What the searches of a default check find, unshrunk.

    Each gets a little work before any gets its whole share, which keeps the tests quick. `only`
    names one of them, which gets its share at once.
    """
    return run_alone(partial(_first_failure, plugin, only), hash_seed=0)


def _first_failure(plugin, only):
    claim = Claim(plugin, plugin.guarantees[0])
    report = attempt(claim, "", stages.theorems)
    searches = stages.Searches(0, False, _SECONDS * WORK_PER_SECOND, report.tally.randomized)
    plan = [stage for process in searches.plan([], spare_cores=0) for stage in process]
    plan = sorted((each for each in plan if each.method != stages.MACHINES), key=lambda s: s.share)
    plan = [stage for stage in plan if not only or stage.run == getattr(searches, only)]
    for part in [1] if only else (1 / 30, 1 / 6, 1):
        for stage in plan:
            if report.failure:
                return attrs.evolve(report.failure, earlier=())
            share = min(stage.share, part * max(stage.share, 0.15))
            meter = partial(Meter, share * _SECONDS, counted=True)
            report = attempt(claim, "", stage.run, meter)
    return report.failure


def plugin_file(path, body, claim='"100*k", "100*k"', before="", arguments="view"):
    """Write the plugin "mine", and return the number of the line that is marked "# here"."""
    text = (
        "from ctpcore import *\n"
        f"{textwrap.dedent(before)}\n"
        f'@algorithm("mine", Guarantee({claim}))\n'
        f"def mine({arguments}):\n"
        f"{textwrap.indent(textwrap.dedent(body).strip(), '    ')}\n"
        "@hookimpl\n"
        "def ctp_algorithms():\n"
        "    return [mine]\n"
    )
    path.write_text(text)
    return text[: text.find("# here")].count("\n") + 1
