"""Follows each page of the manual literally, in an empty folder."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(\S*) ?(.*)\n((?::.*\n)*)\n?((?s:.*?))^```$", re.M)
PAGES = [
    page
    for page in sorted(
        [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("docs/[a-z]*/*.md")]
    )
    if re.search(r"^```(console|python|sh)$", page.read_text(encoding="utf-8"), re.M)
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


class Reader:
    def __init__(self, folder, exits):
        self.folder, self.exits, self.port = folder, exits, free_port()
        installed = str(folder / ".installed")  # what a page installs stays in its folder
        self.environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": installed,
            "PIP_TARGET": installed,
            "PIP_NO_DEPS": "1",
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one backwards
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        }

    def type(self, typed):
        """Run a command, and return what it printed."""
        arguments = ["bash", "-c", typed.replace("8786", self.port).removesuffix("&")]
        where = {"cwd": self.folder, "env": self.environment}
        if typed.startswith("cd "):
            self.folder /= typed[3:]
            return ""
        if typed.endswith("&"):
            process = self.exits.enter_context(
                subprocess.Popen(arguments, start_new_session=True, **where)
            )
            self.exits.callback(os.killpg, process.pid, signal.SIGKILL)
            return ""
        done = subprocess.run(arguments, capture_output=True, encoding="utf-8", **where)
        refuted = "REFUTED" in done.stdout or "Reproduced." in done.stdout
        assert done.returncode == refuted, (typed, done.stdout, done.stderr)
        return done.stdout

    def commands(self, page):
        """Do what the page says. Yields each command with the output shown and the real one."""
        for kind, argument, options, body in BLOCK.findall(page.read_text(encoding="utf-8")):
            named = re.search(r":caption: (\S+)", options) or re.match(r"# (\S+\.py)\n", body)
            if named:
                included = kind == "{literalinclude}"
                text = (page.parent / argument).read_text(encoding="utf-8") if included else body
                (self.folder / named[1]).write_text(text, encoding="utf-8")
            elif kind == "python":
                (self.folder / "snippet.py").write_text(body, encoding="utf-8")
                self.type("python snippet.py > /dev/null")
            elif kind == "console":
                for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.M):
                    yield command, shown, self.type(command)
            elif kind == "sh":  # these cannot run inside the tests, so CI itself runs them
                for line in body.splitlines():
                    assert line.split("#")[0].strip() in (ROOT / ".ci/run").read_text().split("\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_gives_the_output_that_it_shows(page, tmp_path):
    with contextlib.ExitStack() as exits:
        for command, shown, printed in Reader(tmp_path, exits).commands(page):
            pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
            assert re.fullmatch(pattern, printed, re.S), f"$ {command}\n{printed}"
