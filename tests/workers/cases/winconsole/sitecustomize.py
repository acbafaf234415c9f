"""A mock of _WindowsConsoleIO: a stream that began as a console can write to nothing else."""

import io
import os
import sys


class Console(io.FileIO):
    def write(self, data):
        if not os.isatty(self.fileno()):
            raise OSError(22, "[WinError 1] Incorrect function")
        return super().write(data)


for number, name in ((1, "stdout"), (2, "stderr")):
    if os.isatty(number):
        raw = io.BufferedWriter(Console(number, "w", closefd=False))
        usual = getattr(sys, name)
        console = io.TextIOWrapper(raw, usual.encoding, usual.errors, line_buffering=True)
        vars(sys).update({name: console, f"__{name}__": console})
