"""What the solver gives beside one value: frontiers, algorithms measured, and the tables."""
