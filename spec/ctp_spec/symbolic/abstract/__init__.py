"""The game on all graphs at once: the view answers with unknown paths, and no graph is built."""
