"""`ctp new`."""

import contextlib
import importlib.util
import keyword
import re
import shlex
from importlib.resources import files
from pathlib import Path
from string import Template

import click

from ctp_lab.cli.options import json_option
from ctp_lab.cli.output import say, say_json
from ctp_spec.files import write_whole
from ctpcore import InputError, default_registry


def _names(folder: Path, kind: str) -> tuple[str, str]:
    """The plugin's name and its module's, both from the folder's."""
    name = "-".join(re.findall("[a-z0-9]+", folder.resolve().name.lower()))
    module = name.replace("-", "_")
    if not name[:1].isalpha():
        raise InputError(f"{folder}: the folder's name must begin with a letter, as my-idea does")
    if name in getattr(default_registry(), f"{kind}s"):
        raise InputError(f"{folder}: there is already a plugin named {name!r}")
    spec = importlib.util.find_spec(module)
    if keyword.iskeyword(module) or module in (kind, "hookimpl") or (spec and spec.origin):
        raise InputError(f"{folder}: the name {module!r} is taken in Python; choose another")
    return name, module


def _write_all(folder: Path, texts: dict[str, str]) -> None:
    """Half a project would be of no use, and would stand in the way of a second try."""
    with contextlib.ExitStack() as undo:
        for level in (*reversed(folder.parents), folder):
            if not level.exists():
                level.mkdir()
                undo.callback(level.rmdir)
        for file, text in texts.items():
            write_whole(folder / file, text, new=True)
            undo.callback((folder / file).unlink)
        undo.pop_all()


@click.command("new")
@click.argument("folder", type=click.Path(path_type=Path))
@click.option(
    "--kind", type=click.Choice(["algorithm", "generator", "predictor"]), default="algorithm",
    show_default=True,
)  # fmt: skip
@json_option
def command(folder: Path, kind: str, as_json: bool) -> None:
    """Start a plugin package that installs and passes its test."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder; it is left as it is")
    name, module = _names(folder, kind)
    layout = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        ".gitignore": "gitignore",
        f"{module}.py": kind,
        f"test_{module}.py": "test",
    }
    texts = {}
    for file, template in layout.items():
        text = (files("ctp_lab") / "templates" / f"{template}.txt").read_text(encoding="utf-8")
        texts[file] = Template(text).substitute(name=name, module=module, kind=kind)
    _write_all(folder, texts)
    if as_json:
        say_json({"name": name, "kind": kind, "files": [str(folder / file) for file in layout]})
        return
    say(f"Created the {kind} {name} in {folder / module}.py. Next:")
    for line in (f"cd {shlex.quote(str(folder))}", "pip install -e '.[test]'", "pytest"):
        say(f"  {line}")
