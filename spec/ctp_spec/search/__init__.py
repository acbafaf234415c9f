"""Guided search for cases that break a claim. It knows no plugin and no answer in advance."""
