"""Run one as `python -m tests.benchmarks.NAME`, on an otherwise idle machine."""
