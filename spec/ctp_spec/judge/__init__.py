"""Judging one case against one claim."""
