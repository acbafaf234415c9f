"""Bounded proofs: the unchanged plugin plays on symbolic costs, and Z3 decides its branches."""
