import os
import subprocess
import sys
import time


def timed(function, *arguments, **options):
    """The result and the seconds that it took."""
    begun = time.perf_counter()
    result = function(*arguments, **options)
    return result, time.perf_counter() - begun


def ctp(*arguments, status=0):
    """Run the command: its seconds, the peak MB of its largest process, and its output."""
    command, begun = [sys.executable, "-m", "ctp_lab", *map(str, arguments)], time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    output = process.stdout.read()
    _, ended, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(ended) == status, (command, output)
    return time.perf_counter() - begun, usage.ru_maxrss / 1024, output
