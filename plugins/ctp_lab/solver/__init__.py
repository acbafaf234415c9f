"""The best that any algorithm can promise on one small graph."""
