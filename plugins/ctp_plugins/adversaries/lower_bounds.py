"""The adversaries of the lower-bound theorems, each for the generator of the same name.

Each picks, among the blocked sets that its proof allows, the worst for the algorithm at hand.
Against a deterministic algorithm that is as strong as watching it move. Against a randomized
one it is oblivious, and at least as strong as the proof's random choice.
"""

from fractions import Fraction
from itertools import combinations

from ctpcore import EdgeSet, Instance, RatioOf, Refusal, adversary

_MOST_LAST_EDGES = 30


def _worst(instance: Instance, ratio_of: RatioOf, errors: range) -> EdgeSet:
    """The worst blocked set that differs from the prediction in some edges at the target."""
    network, ends = instance.network, (instance.source, instance.target)
    last = [(node, instance.target) for node in network.neighbours(instance.target)]
    if len(last) > _MOST_LAST_EDGES:
        raise Refusal(f"the target has more than {_MOST_LAST_EDGES} edges")
    sets = [instance.predicted ^ flips for error in errors for flips in combinations(last, error)]
    legal = [s for s in sets if len(s) <= instance.k and network.shortest_path(*ends, s)]
    if not legal:
        raise Refusal("no blocked set near the prediction leaves the target reachable")
    return max(legal, key=lambda blocked: ratio_of(instance.with_blockages(blocked)))


def _tradeoff(instance: Instance, ratio_of: RatioOf, limit: Fraction, strict: bool) -> EdgeSet:
    right = _worst(instance, ratio_of, range(1))
    found = ratio_of(instance.with_blockages(right))
    too_wary = found >= limit if strict else found > limit
    return right if too_wary else _worst(instance, ratio_of, range(1, 3))


@adversary("theorem-1", requires="epsilon > 0")
def theorem_1(instance: Instance, ratio_of: RatioOf, epsilon: Fraction = Fraction(1)) -> EdgeSet:
    """Make the prediction right if that costs a ratio of 1 + epsilon; else err at most twice."""
    return _tradeoff(instance, ratio_of, 1 + epsilon, strict=True)


@adversary("theorem-3", requires="epsilon > 0")
def theorem_3(instance: Instance, ratio_of: RatioOf, epsilon: Fraction = Fraction(1)) -> EdgeSet:
    """Make the prediction right if that costs more than 1 + epsilon; else err at most twice."""
    return _tradeoff(instance, ratio_of, 1 + epsilon, strict=False)


def within_two_errors(instance: Instance, ratio_of: RatioOf) -> EdgeSet:
    """Block the worst set of last edges at error 2 or less."""
    return _worst(instance, ratio_of, range(3))


def within_one_error(instance: Instance, ratio_of: RatioOf) -> EdgeSet:
    """Block the worst set of last edges at error 1 or less."""
    return _worst(instance, ratio_of, range(2))


theorem_7 = adversary("theorem-7")(within_two_errors)
theorem_9 = adversary("theorem-9")(within_one_error)
theorem_10 = adversary("theorem-10")(within_one_error)
theorem_11 = adversary("theorem-11")(within_one_error)
theorem_13 = adversary("theorem-13")(within_two_errors)
theorem_14 = adversary("theorem-14")(within_one_error)
