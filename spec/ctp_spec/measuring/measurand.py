"""What is measured: an algorithm, the games that count, and the settings to play it at."""

from collections.abc import Mapping
from random import Random
from typing import Any, NamedTuple

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import SIDES
from ctp_spec.judge.judge import Claim, Judge
from ctp_spec.measuring.settings import Setting, setting_of
from ctp_spec.search.graphs import random_case
from ctpcore import Algorithm, CtpError, Guarantee, InputError, Refusal

#: The classes that a plugin may keep to by refusing other graphs, the widest first.
_NESTED_CLASSES = ("any", "path-disjoint", "uniform")
_PROBES, _LARGEST_PROBE_K, _BRANCHES_PROBED = 30, 2, 100


@attrs.frozen
class Measurand:
    """An algorithm, and the games on which its ratio counts."""

    algorithm: Algorithm
    #: A guarantee with no bounds, which holds the graph class and the largest error.
    scope: Guarantee
    randomized: bool = False
    #: Whether large graphs and huge costs are left out, as it is too slow on them.
    modest: bool = False
    #: False once playing it on symbolic costs has cost a worker process.
    followable: bool = True

    def sides(self, setting: Setting) -> tuple[str, ...]:
        """The ratios that exist at this setting. With k = 0, no prediction is wrong."""
        return SIDES if setting.k and self.scope.max_error != 0 else SIDES[:1]

    def claim(self, setting: Setting, **bounds: Any) -> Claim:
        """The claim that these bounds hold at one setting. With none, no ratio refutes it."""
        guarantee = attrs.evolve(self.scope, **bounds)
        claim = Claim(self.algorithm, guarantee, setting.k, setting.parameters)
        claim.followable = self.followable
        return claim

    def admitted(self, k: int, parameters: Mapping[str, Any]) -> Setting | None:
        """The setting, unless the plugin's `requires` or annotations rule it out."""
        try:
            return setting_of(self.algorithm, k, parameters)
        except InputError:
            return None


class Habits(NamedTuple):
    """What a few random games show of a plugin."""

    #: The widest class in which it refused none of them, if there is one.
    accepted: str | None
    randomized: bool


def habits(judge: Judge, setting: Setting) -> Habits:
    """Play random cases of each class, as far as the judge's own class lets them in."""
    rng, accepted, randomized = Random(0), None, False
    for graphs in reversed(_NESTED_CLASSES):
        refused = False
        for _ in range(_PROBES):
            case = random_case(min(setting.k, _LARGEST_PROBE_K), setting.parameters, graphs, rng)
            case = case.with_setting(setting.k, setting.parameters)
            if trial := judge(case):
                randomized |= len(trial.games) > 1
            else:
                refused |= _is_refused(judge, case)
        if refused:
            break
        accepted = graphs
    return Habits(accepted, randomized)


def _is_refused(judge: Judge, case: Case) -> bool:
    try:
        if admitted := judge.admit(case):
            judge.play(case, admitted.instance, _BRANCHES_PROBED)
    except CtpError as error:
        return isinstance(error, Refusal)
    return False
