"""The one cost optimiser: exact on a branch where the ratio is linear over linear, else by steps."""
