"""
A trip across Germany
=====================

Guarded Greedy on the germany50 network from SNDlib, with three blockages and two errors in the
prediction.
"""

import matplotlib.pyplot as plt

import ctp_lab
import ctpcore

plugins = ctpcore.default_registry()
network = ctp_lab.load("topohub:sndlib/germany50").network

instance = ctpcore.Instance(network, "Hamburg", "Muenchen", k=3)
instance = plugins.adversaries["shortest-path"].block(instance)
instance = plugins.predictors["noisy"].predict(instance, error=2)

ctp_lab.plot_trip(ctpcore.play("guarded-greedy", instance), "guarded-greedy", plt.figure())
plt.show()
