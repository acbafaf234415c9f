"""Plugins that print, on a Windows console and where the output's code page lacks letters."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ctp_spec.workers import run_alone
from tests.helpers import PLUGIN
from tests.workers.platforms import CASES, PATIENCE, bare_environment, ctp

pty = pytest.importorskip("pty", reason="the console is mocked on a pseudo-terminal")

PREAMBLE = """\
import logging, sys, warnings

logging.basicConfig(level=logging.INFO, format="logged %(message)s")
AT_IMPORT = sys.stdout

def talk():
    print("printed Łódź")
    for stream in (sys.stderr, sys.__stdout__, sys.__stderr__, AT_IMPORT):
        print("written Łódź", file=stream, flush=True)
    sys.stdout.buffer.write(b"bytes\\n")
    logging.info("Łódź")
    warnings.warn("warned Łódź")
"""
TALKER = PREAMBLE + PLUGIN.replace("    while True:", "    talk()\n    while True:")
CHECK = "check", "my.py", "-k", "1", "--budget", "0.5", "--jobs", "1"


def on_a_console(env, *arguments):
    """The exit status, and all that was shown."""
    screen, console = pty.openpty()
    command, shown = [sys.executable, "-m", "ctp_lab", *arguments], b""
    with subprocess.Popen(command, env=env, stdin=console, stdout=console, stderr=console) as run:
        os.close(console)
        with open(screen, "rb", 0) as stream:
            try:
                while chunk := stream.read(2**16):
                    shown += chunk
            except OSError:  # as Linux says that the last writer has gone
                pass
        return run.wait(PATIENCE), shown.decode(env["PYTHONIOENCODING"])


@pytest.fixture(params=["forked", "spawned"])
def windows(request, tmp_path_factory):
    Path("my.py").write_text(TALKER, encoding="utf-8")
    env = bare_environment(folder := tmp_path_factory.mktemp("site"))
    with open(folder / "sitecustomize.py", "a" if request.param == "spawned" else "w") as file:
        file.write((CASES / "winconsole/sitecustomize.py").read_text())
    return env | {"PYTHONIOENCODING": "cp1252"}


def test_a_plugin_may_print_and_nothing_shows(windows):
    status, shown = on_a_console(windows, *CHECK)
    assert (status, "HELD" in shown, "ód" in shown) == (0, True, False), shown


def test_prints_show_on_request(windows):
    status, shown = on_a_console(windows | {"CTP_SHOW_PRINTS": "1"}, *CHECK)
    assert (status, "HELD" in shown, "Logging error" in shown) == (0, True, False)
    for verb in ("printed", "written", "logged", "warned"):
        assert rf"{verb} \u0141ód\u017a" in shown


@pytest.mark.parametrize("page", ["cp437", "ascii"])
def test_a_game_is_told_in_any_code_page(page):
    Path("my.py").write_text(TALKER, encoding="utf-8")
    Path("net.csv").write_text("from,to,km\nŁódź,東京,1\n", encoding="utf-8")
    trip = "net.csv", "--from", "Łódź", "--to", "東京", "--plugin", "my.py"
    done = ctp(os.environ | {"PYTHONIOENCODING": page}, "run", *trip, errors="replace")
    assert done.returncode == 0, done.stderr
    assert "my-backtrack" in done.stdout


def test_a_workers_streams_are_plain_files():
    def streams():
        found = sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__
        return {(type(stream), stream.fileno()) for stream in found}

    assert run_alone(streams) == {(io.TextIOWrapper, 2)}


def test_a_crash_is_placed_in_a_file_of_any_name():
    crashing = "    import ctypes; ctypes.string_at(0)\n    while True:"
    Path("é東🚧.py").write_text(PLUGIN.replace("    while True:", crashing))
    assert "é東🚧.py, line 6" in ctp(None, "check", "é東🚧.py", *CHECK[2:]).stdout
