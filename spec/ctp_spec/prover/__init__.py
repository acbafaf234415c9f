"""Bounded proofs: what a claim demands of each branch that the symbolic engine finds."""
