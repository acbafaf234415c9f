"""Whenever the prover says PROVED of a mutant, ordinary play agrees."""

from collections import Counter
from itertools import cycle, islice
from pathlib import Path
from random import Random

import pytest

from tests.prover.conversions import CARRIERS, HOSTS, KINDS, RARE, conversion_scope, fails_at
from tests.prover.mutants import MODES, mutant_scopes, status_of
from tests.prover.support import proved_here, proved_on_all_graphs, violation

MUTANTS = 14


@pytest.mark.parametrize("mode", MODES)
def test_no_proved_mutant_fails_in_ordinary_play(mode, tmp_path):
    seen = Counter()
    for scope in islice(mutant_scopes(mode, tmp_path, Random(0)), MUTANTS):
        status, broken = status_of(mode, scope), violation(scope)
        assert not (broken and status == "proved"), Path(scope.claim.algorithm.file).read_text()
        seen[status == "proved", bool(broken)] += 1
    # Otherwise the test shows nothing: the prover proves no mutant, or random play breaks none.
    assert seen[True, False] >= 2
    assert seen[False, True] >= 2


@pytest.mark.parametrize("carrier", CARRIERS)
def test_no_mutant_that_acts_on_a_converted_cost_is_proved(carrier, tmp_path):
    turn = list(CARRIERS).index(carrier)
    for ways, host in zip(KINDS, islice(cycle(HOSTS), turn, None), strict=False):
        conversion = ways[turn % len(ways)]
        scope = conversion_scope(host, conversion, carrier, tmp_path)
        assert (fails_at(scope, RARE), fails_at(scope, 7)) == (True, False), conversion
        assert proved_here(scope).status != "proved", (conversion, host)
        assert proved_on_all_graphs(scope).status != "proved", (conversion, host)
