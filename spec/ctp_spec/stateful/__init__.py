"""What Hypothesis drives: the two adversaries' machines, and the other plugins' contracts."""
