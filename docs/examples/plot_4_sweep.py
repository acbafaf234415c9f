"""
Ratio against error
===================

The algorithms that walk home pay for it as soon as the prediction is wrong. Guarded Greedy has
the same guarantee as E-Backtrack, and stays close to Greedy.

.. literalinclude:: ../examples/error_sweep.toml
   :language: toml
"""

import matplotlib.pyplot as plt

import ctp_lab

games = ctp_lab.sweep("error_sweep.toml")
ctp_lab.plot_results(games, figure=plt.figure())
plt.show()
