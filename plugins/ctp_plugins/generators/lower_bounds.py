"""The lower-bound instances of Bampis, Escoffier and Xefteris, each with its prediction."""

from fractions import Fraction

from ctp_plugins.generators.g_star import lanes_instance
from ctpcore import Cost, Instance, LowerBound, generator

#: (3 + sqrt(17))/2 to within 1e-7. Costs in files are rational.
NEAR_ALPHA = Fraction(30551, 8578)


def _predicted_lanes_and_one(k: int, last: Cost) -> Instance:
    return lanes_instance([1] * k + [last], k, predicted=range(1, k + 1))


@generator(
    "theorem-1",
    graphs="path-disjoint",
    requires="0 < epsilon <= 2*k",
    lower_bound=LowerBound("Theorem 1", "2*k - 1 + 4*k/epsilon", error=2, tradeoff=True),
)
def theorem_1(k: int, epsilon: Fraction = Fraction(1)) -> Instance:
    """G* with k predicted lanes of cost 1, and one lane of cost 2k/epsilon."""
    return _predicted_lanes_and_one(k, 2 * k / epsilon)


@generator(
    "theorem-3",
    graphs="path-disjoint",
    requires="0 < epsilon <= k",
    lower_bound=LowerBound("Theorem 3", "k + k/epsilon", error=2, randomized=True, tradeoff=True),
)
def theorem_3(k: int, epsilon: Fraction = Fraction(1)) -> Instance:
    """G* with k predicted lanes of cost 1, and one lane of cost k/epsilon."""
    return _predicted_lanes_and_one(k, k / epsilon)


@generator("theorem-7", graphs="uniform", lower_bound=LowerBound("Theorem 7", "2*k + 1", error=2))
def theorem_7(k: int) -> Instance:
    """G* with k + 1 lanes of cost 1, of which k are predicted."""
    return _predicted_lanes_and_one(k, 1)


@generator(
    "theorem-9",
    graphs="path-disjoint",
    requires="k >= 1",
    lower_bound=LowerBound("Theorem 9", "2*k - 1", error=1),
)
def theorem_9(k: int) -> Instance:
    """G* with k predicted lanes of cost 1, and one lane of cost 2k + 2."""
    return _predicted_lanes_and_one(k, 2 * k + 2)


@generator(
    "theorem-10",
    graphs="uniform",
    requires="k == 1",
    lower_bound=LowerBound("Theorem 10", "3", error=1),
)
def theorem_10(k: int) -> Instance:
    """G* with two lanes of cost 1, and nothing predicted."""
    return lanes_instance([1, 1], k)


@generator(
    "theorem-11",
    graphs="path-disjoint",
    requires="k == 2",
    lower_bound=LowerBound("Theorem 11", "(3 + sqrt(17))/2", error=1),
)
def theorem_11(k: int) -> Instance:
    """G* with a predicted lane of cost 1, and two of a rational cost near (3 + sqrt(17))/2."""
    return lanes_instance([1, NEAR_ALPHA, NEAR_ALPHA], k, predicted=[1])


@generator(
    "theorem-13",
    graphs="uniform",
    lower_bound=LowerBound("Theorem 13", "k + 1", error=2, randomized=True),
)
def theorem_13(k: int) -> Instance:
    """The instance of Theorem 7, against randomized algorithms."""
    return _predicted_lanes_and_one(k, 1)


@generator(
    "theorem-14",
    graphs="path-disjoint",
    requires="k >= 1",
    lower_bound=LowerBound("Theorem 14", "k", error=1, randomized=True),
)
def theorem_14(k: int) -> Instance:
    """G* with k predicted lanes of cost 1, and one lane of cost k + 1."""
    return _predicted_lanes_and_one(k, k + 1)
