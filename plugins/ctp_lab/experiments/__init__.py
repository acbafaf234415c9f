"""Sweeps: from an experiment file to one row for each game."""
