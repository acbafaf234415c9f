"""The one cost optimiser: exact where the ratio is linear over linear, and else by steps."""
