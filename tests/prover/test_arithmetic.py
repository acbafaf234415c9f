"""The prover's own reasoning about signs, against Z3 and against numbers."""

from fractions import Fraction
from random import Random

import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover.tracer import Tracer
from ctp_spec.search.costs.branches import mean_branch
from ctp_spec.symbolic.arithmetic import solver
from ctp_spec.symbolic.arithmetic.forms import satisfies, unit, value_of
from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.explorer import Cell, Explorer
from ctp_spec.symbolic.symbols import symbol
from ctpcore import default_registry, play, sqrt
from tests.helpers import instances, theorem_2_gap

UNKNOWNS = 3
forms = st.tuples(*[st.integers(-2, 2)] * (1 + UNKNOWNS))
points = st.tuples(*[st.sampled_from([0, 0, 1, 1, 2, 3, Fraction(1, 2)])] * UNKNOWNS)


def z3_finds(facts):
    xs, plain = z3.RealVector("x", UNKNOWNS), z3.Solver()
    plain.add(*[x >= 0 for x in xs])
    for form, positive in facts:
        plain.add((value_of(form, xs) > 0) == positive)
    return plain.check() == z3.sat


@settings(max_examples=120)
@given(st.lists(st.tuples(forms, st.booleans()), max_size=7), st.booleans())
def test_a_region_has_just_the_sides_that_z3_finds(facts, solver_only):
    region, kept = Space(solver_only=solver_only).everything(1 + UNKNOWNS), []
    for form, wanted in facts:
        parts = dict(region.sides(form))
        assert set(parts) == {side for side in (False, True) if z3_finds([*kept, (form, side)])}
        side = wanted if wanted in parts else not wanted
        region, kept = parts[side], [*kept, (form, side)]
        assert satisfies(region.sample(Random(0)), kept)


expressions = st.recursive(
    st.sampled_from(["x", "y", "z", "x", "y", "one", "(one + one)"]),
    lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner),
    max_leaves=4,
)
tests = st.builds("{} {} {}".format, expressions, st.sampled_from([">", ">=", "=="]), expressions)


def answers(conditions, values):
    names = dict(zip("xyz", values, strict=True), one=Fraction(1))
    try:
        return [eval(condition, {}, names) for condition in conditions]
    except ZeroDivisionError:
        return None


@settings(max_examples=120)
@given(st.lists(tests, min_size=1, max_size=3), st.lists(points, min_size=6, max_size=6))
def test_each_point_is_on_one_branch_which_answers_as_numbers_do(conditions, some_points):
    everything = Space().everything(1 + UNKNOWNS)
    explorer = Explorer("", everything)
    unknowns = [symbol(unit(1 + i, 1 + UNKNOWNS), explorer) for i in range(UNKNOWNS)]
    runs = explorer.branches(lambda: answers(conditions, unknowns), [Cell(everything)])
    found = [(result, c.region, explorer.obstacle) for result in runs for c in explorer.cells]
    assert not any(obstacle for *_, obstacle in found)
    for point in some_points:
        on_it = [result for result, region, _ in found if region.holds(point)]
        assert on_it == [answers(conditions, map(Fraction, point))]


@st.composite
def scalable_systems(draw):
    """Inequalities that are homogeneous in all unknowns but the first."""

    def inequality(degree):
        scaled = st.lists(st.integers(1, 2), min_size=degree, max_size=degree)
        powers = st.builds(
            lambda a, b: tuple(sorted(a + b)), st.lists(st.just(0), max_size=1), scaled
        )
        terms = st.dictionaries(powers, st.sampled_from([-2, -1, 1, 3]), min_size=1, max_size=3)
        return [(c, p) for p, c in draw(terms).items()], draw(st.booleans())

    return [inequality(d) for d in draw(st.lists(st.integers(0, 2), min_size=1, max_size=4))]


@settings(max_examples=80)
@given(scalable_systems(), st.integers(1, 6))
def test_scaling_an_unknown_to_one_or_zero_keeps_the_answer(system, attempt):
    with_time = solver.Solver(patient=True)._curved(system)
    assert (solver._try(system, len(solver._TRIES) - attempt) is None) == (with_time is None)


NAMES = ["e-backtrack", "comparison", "guarded-greedy", "err1-backtrack2", "follow-prediction"]


@settings(max_examples=40)
@given(instances(5, 3, 2, st.integers(0, 12)), st.sampled_from(NAMES))
def test_the_branch_of_a_game_agrees_with_ordinary_play(instance, name):
    algorithm, case = default_registry().algorithms[name], Case.of(instance, {})
    judge = Judge(Claim(algorithm, None), Meter())
    tracer, drawn = Tracer(judge), [road.cost for road in case.roads]
    branch = mean_branch(tracer, judge(case))
    assert satisfies(drawn, branch.facts)
    for costs in (drawn, tracer.example(branch.facts, len(drawn))):
        ordinary = play(algorithm, case.with_costs(costs).instance())
        assert ordinary.cost == value_of(branch.cost, costs)
        assert ordinary.opt == value_of(branch.opt, costs)


def test_a_sample_between_irrational_walls_lies_between_them():
    slope, region = (sqrt(2) - 1) ** 30 * 10**12, Space().everything(3)  # 3.28, as a difference
    for form in [(0, slope, -1), (0, -slope / 10, 1)]:
        region = dict(region.sides(form))[True]
    for seed in range(20):
        x, y = region.edge_sample(Random(seed))
        assert 0 <= 0.32 * x <= y <= 3.3 * x


def test_a_negative_cost_is_no_case():
    case = Case.of(theorem_2_gap(), {})
    assert case.with_road(0, cost=1).instance()
    assert case.with_road(0, cost=-1).instance() is None
