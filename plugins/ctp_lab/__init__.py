"""The `ctp` command, the game solver, experiments and pictures."""
