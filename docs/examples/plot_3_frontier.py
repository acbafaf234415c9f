"""
The best possible trade-off
===========================

On three lanes of cost 1, 1 and 4, with the cheap ones predicted blocked, no algorithm lies below
the solver's lines. Each point is a built-in algorithm's exact worst case.
"""

import matplotlib.pyplot as plt

import ctp_lab
import ctpcore

instance = ctpcore.default_registry().generators["theorem-1"].generate(2, epsilon=1)
print("Best robustness at consistency below 2:", ctp_lab.solve(instance, epsilon=1).ratio)

ctp_lab.plot_frontier(instance, figure=plt.figure())
plt.show()
