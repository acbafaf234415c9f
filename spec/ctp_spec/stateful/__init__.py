"""Hypothesis state machines: one for the adaptive adversary and one for the oblivious."""
