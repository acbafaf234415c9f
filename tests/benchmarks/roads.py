"""Mean ratios over 120 random trips on rome99, at k=5 and epsilon=1."""

from ctp_lab import sweep
from tests.conftest import DATA

if __name__ == "__main__":
    games = sweep(
        {
            "trials": 120,
            "k": 5,
            "networks": str(DATA / "dimacs" / "rome99.gr"),
            "adversaries": "shortest-path",
            "predictors": {"name": "noisy", "error": [0, 4, 10]},
            "algorithms": ["backtrack", "e-backtrack", "greedy", "guarded-greedy"],
        }
    )
    print(games.pivot_table("ratio", "error", "algorithm").round(3))
    print(games.groupby("predictor").status.value_counts())
