"""
The gap in Theorem 2
====================

The suite refutes the paper's claim for E-Backtrack as published, which is in ``cautious.py``.
"""

import matplotlib.pyplot as plt

import ctp_lab
import ctp_spec
import ctpcore

[cautious] = ctpcore.Registry().load_file("cautious.py")
[verdict] = ctp_spec.check(cautious, reproducible=True, save_to=None)
print(verdict)

[(probability, outcome)] = verdict.counterexample.games
ctp_lab.plot_trip(outcome, figure=plt.figure())
plt.show()
