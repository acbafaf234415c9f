"""
Meeting the randomized lower bound
==================================

Tilted Backtrack against the adversary of Theorem 3, at k = 3. Its exact expected ratios land on
the lower bound for every ε.
"""

from fractions import Fraction

import matplotlib.pyplot as plt

import ctpcore

plugins, k = ctpcore.default_registry(), 3
epsilons = [Fraction(n, 4) for n in range(1, 4 * k + 1)]


def forced_ratio(epsilon):
    def ratio_of(game):
        return ctpcore.expected_cost("tilted-backtrack", game, epsilon=epsilon) / game.optimum.cost

    start = plugins.generators["theorem-3"].generate(k, epsilon=epsilon)
    adversary = plugins.adversaries["theorem-3"]
    return ratio_of(adversary.block(start, epsilon=epsilon, ratio_of=ratio_of))


plt.plot(epsilons, [k + 4 * k / e for e in epsilons], "k:", label="Theorem 4: k + 4k/ε")
plt.plot(epsilons, [k + k / e for e in epsilons], "k-", label="Theorem 3: k + k/ε")
plt.plot(epsilons, [forced_ratio(e) for e in epsilons], "o", label="tilted-backtrack")
plt.xlabel("ε")
plt.ylabel("robustness")
plt.legend()
plt.show()
