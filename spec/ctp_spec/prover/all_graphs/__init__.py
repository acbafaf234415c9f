"""Proofs on all graphs: the tree of abstract games, its ties to real ones, and its certificate."""
