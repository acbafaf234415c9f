"""The game on one graph, solved: the best strategy, and the adversary that it cannot beat."""
