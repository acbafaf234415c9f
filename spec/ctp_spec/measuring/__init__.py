"""Measuring: the worst ratios of an algorithm, and the formulas that they suggest."""
