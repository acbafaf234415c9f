"""The search for the instance on which even the best algorithm does worst."""
