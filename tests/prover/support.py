"""The prover without its worker processes, and ordinary play to hold it against."""

import contextlib
import logging
import runpy
import sys
from fractions import Fraction
from random import Random
from typing import NamedTuple
from unittest import mock

from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Found, Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover import terms
from ctp_spec.prover.all_graphs.prover import AllGraphsProver
from ctp_spec.prover.branches import GivenUp, Prover, Values
from ctp_spec.prover.passes import prove_pieces
from ctp_spec.prover.scope import Scope, no_proof
from ctp_spec.symbolic.arithmetic.regions import Space
from ctpcore import Algorithm, Bound, CtpError, Instance, expected_cost, make_network


class Result(NamedTuple):
    status: str
    detail: str = ""


def algorithms_in(file):
    """The algorithms that a file defines, by name."""
    found = [a for a in runpy.run_path(str(file)).values() if isinstance(a, Algorithm)]
    return {algorithm.name: algorithm for algorithm in found if algorithm.file == str(file)}


def scope_of(algorithm, *, edges=3, lanes=None, k=1, free=(), guarantee=None, **given):
    guarantee = guarantee or algorithm.guarantees[0]
    claim = Claim(algorithm, guarantee, k, given)
    parameters = claim.domain.usual[k]
    claim = Claim(algorithm, guarantee, k, {n: v for n, v in parameters.items() if n not in free})
    unknowns = terms.free_parameters(claim, k, algorithm.bind(parameters, k), tuple(free))
    return Scope(claim, Values(k, parameters, *unknowns), edges, lanes)


@contextlib.contextmanager
def _as_in_a_worker():
    """Without pytest's own streams and log handlers, which keep what they are given."""
    with (
        open(2, "w", closefd=False) as console,
        mock.patch.multiple(sys, stdout=console, stderr=console),
        mock.patch.object(logging.root, "handlers", []),
    ):
        yield


def _result(scope, work):
    judge = Judge(scope.claim, Meter())
    try:
        with _as_in_a_worker():
            found = work(judge)
    except Found as stop:
        return Result("failed", stop.failure.cause) if stop.failure.cause else Result("refuted")
    if found.obstacle:
        return Result("undecided", no_proof(found.obstacle))
    if judge.tally.rounding or not found.sides:
        return Result("undecided")
    return Result("proved", scope.proved(scope.pieces(), found))


def proved_here(scope):
    """What one worker makes of the whole scope."""
    return _result(scope, lambda judge: prove_pieces(judge, scope.pieces(), scope.setting))


def outcome_on_all_graphs(scope):
    """What one worker makes of the scope's claim on all graphs. Raises `Found`."""
    with _as_in_a_worker():
        return AllGraphsProver(Judge(scope.claim, Meter()), scope.setting).prove()


def proved_on_all_graphs(scope):
    """Likewise, as a status. The scope's size does not matter."""
    try:
        outcome = outcome_on_all_graphs(scope)
    except Found as stop:
        return Result("failed", stop.failure.cause) if stop.failure.cause else Result("refuted")
    if obstacle := outcome.findings.obstacle:
        return Result("undecided", f"{no_proof(obstacle)}\n{outcome.story}")
    return Result("proved" if outcome.findings.sides else "not checked")


def proved_bare(scope, layouts, *, lazy=True, solver_only=False):
    """What symbolic play alone makes of these layouts, with some of the reductions."""

    def work(judge):
        prover = Prover(judge, scope.setting, Space(solver_only=solver_only), reduced=lazy)
        try:
            for layout in layouts:
                list(prover.branches(layout))
        except GivenUp:
            pass
        return prover.findings

    return _result(scope, work)


NAMES = [
    lambda n: n,
    lambda n: 999 - 7 * n,
    lambda n: "x" * n,
    lambda n: chr(ord("z") - n),
    lambda n: (n % 2, n),
]


def random_game(scope, shape, rng):
    """An instance on the shape. It shares no code with the prover's own sampling."""
    nodes = list(dict.fromkeys(node for road in shape.roads for node in road[:2]))
    names = map(rng.choice(NAMES), rng.sample(range(len(nodes)), len(nodes)))
    name, k = dict(zip(nodes, names, strict=True)), scope.setting.k
    top, unit = rng.choice([2, 3, 6, 30, 1000]), rng.choice([1, 1, Fraction(1, 1000), 10**6])
    edges = [
        (*rng.sample([name[u], name[v]], 2), rng.randrange(top) * unit * (i not in shape.free))
        for i, (u, v, *_) in enumerate(shape.roads)
    ]
    rng.shuffle(edges)
    network, (source, target) = make_network(edges), map(name.get, shape.ends)
    blocked, predicted = (
        [
            edge[:2]
            for edge in rng.sample(edges, min(rng.choice([k, rng.randint(0, k)]), len(edges)))
        ]
        for _ in range(2)
    )
    while not network.shortest_path(source, target, blocked):
        blocked.pop()
    return Instance(network, source, target, k, blocked, rng.choice([blocked, predicted]))


def violation(scope, games=300, seed=0):
    """A random ordinary game of the scope that breaks the claim or a rule, if there is one."""
    algorithm, guarantee, rng = scope.claim.algorithm, scope.claim.guarantee, Random(seed)
    shapes = list(dict.fromkeys(piece.shape for piece in scope.pieces()))
    weights = [len(shape.roads) * (1 if shape.dead_ends else 8) for shape in shapes]
    for shape in rng.choices(shapes, weights, k=games):
        instance, given = random_game(scope, shape, rng), dict(scope.setting.parameters)
        for name in scope.setting.unknowns.free:
            given[name] = Fraction(rng.randint(1, 24 * instance.k), rng.choice([12, 24, 200]))
        try:
            bound = guarantee.applied_to(instance, algorithm.bind(given, instance.k))
        except CtpError:
            continue
        try:
            if isinstance(bound, Bound) and not bound.allows(
                expected_cost(algorithm, instance, **given), instance.optimum.cost
            ):
                return instance, given
        except CtpError:
            return instance, given
    return None
