"""The CPU time that it takes to start a worker, with and without fork."""

import resource
import subprocess
import sys

PROGRAM = """\
import os
{}
from ctp_spec.workers import run_tasks
list(run_tasks([os.getpid] * {}, 1))
"""
WORKERS = 40


def cpu_seconds(program):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-c", program], check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


if __name__ == "__main__":
    for name, setup in (("forked from the server", ""), ("a new interpreter", "del os.fork")):
        one, more = (cpu_seconds(PROGRAM.format(setup, count)) for count in (1, 1 + WORKERS))
        print(f"{name}: {1000 * (more - one) / WORKERS:.0f} ms")
