import numpy as np


def write_grid(file, side):
    """A square grid with random whole costs, as a DIMACS file with both directions of each edge."""
    rng = np.random.default_rng(0)
    with open(file, "w") as text:
        text.write(f"p sp {side * side} {4 * side * (side - 1)}\n")
        for row in range(side):
            nodes = range(row * side + 1, (row + 1) * side + 1)
            pairs = [(u, u + 1) for u in nodes[:-1]] + [
                (u, u + side) for u in nodes if row < side - 1
            ]
            for (u, v), cost in zip(
                pairs, rng.integers(1, 10_000, len(pairs)).tolist(), strict=True
            ):
                text.write(f"a {u} {v} {cost}\na {v} {u} {cost}\n")
