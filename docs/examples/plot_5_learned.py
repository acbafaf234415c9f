"""
A predictor that learns
=======================

Both learners see three years of simulated storms, and are tested on the three years after. The
classifier learns the seasons, predicts only closures that are likelier than not, and lowers the
mean ratio. Plain frequency always names three edges, and its false alarms cost more than its
hits save. The closures are simulated, so this says nothing about real weather.

.. literalinclude:: ../examples/learned.toml
   :language: toml
"""

import shutil
import subprocess
import sys
import tempfile

import matplotlib.pyplot as plt

import ctp_lab

HISTORY = "history topohub:sndlib/germany50 -k 3 --first-day 2022-01-01 --days 1096"

with tempfile.TemporaryDirectory() as folder:
    command = [sys.executable, "-m", "ctp_lab", *HISTORY.split(), "--out", "history.csv"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    games = ctp_lab.sweep(shutil.copy("learned.toml", folder))

ratios = games.pivot(index="trial", columns="predictor", values="ratio")
for name, ratio in ratios.items():
    change = ratio - ratios["empty"]  # paired, since all predictors meet the same days
    print(f"{ratio.mean():.4f}  {change.mean():+.4f} ± {1.96 * change.sem():.4f}  {name}")
assert ratios.mean().idxmin().startswith("classifier")

ctp_lab.plot_results(games, "predictor", figure=plt.figure())
plt.show()
