"""What was released keeps working: names, signatures, flags and saved files."""

import inspect
import re
import shutil
from fractions import Fraction
from pathlib import Path

import pandas as pd

import ctp_lab
import ctp_spec
import ctp_spec.testing
import ctpcore
from ctp_lab.cli import main

FIXTURES = Path(__file__).parent / "fixtures"


def signature(function):
    def bare(parameter):
        default = parameter.default
        simple = isinstance(default, int | float | str | tuple | Fraction | None)
        shown = default if simple or default is parameter.empty else ...
        return parameter.replace(annotation=parameter.empty, default=shown)

    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([bare(parameter) for parameter in parameters]))


def describe(name, value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield name + signature(value)
    elif inspect.isclass(value) and value.__module__.startswith("ctp"):
        own = inspect.isfunction(value.__init__) and not hasattr(value, "__members__")
        yield name + (signature(value) if own else "")
        members = {m for c in value.__mro__ if c.__module__.startswith("ctp") for m in vars(c)}
        for member in sorted(m for m in members if not m.startswith("_")):
            yield from describe(f"{name}.{member}", getattr(value, member))
    else:
        yield name


def surface():
    for package in (ctpcore, ctp_spec, ctp_spec.testing, ctp_lab):
        for name in package.__all__:
            yield from describe(f"{package.__name__}.{name}", getattr(package, name))
    for name in main.list_commands(None):
        for option in main.get_command(None, name).params:
            yield " ".join(["ctp", name, *option.opts, *option.secondary_opts])
    for plugin, origin in ctpcore.default_registry().origins.items():
        if origin == "ctpcore":
            yield f"{plugin.kind} {plugin.name}{signature(plugin.function)}"


def test_the_public_surface_is_the_pinned_one():
    assert sorted(surface()) == (FIXTURES / "public_surface.txt").read_text().splitlines()


def parameters_by_name(lines):
    """For each name, its positional and its keyword-only parameters, with their defaults."""
    found = {}
    for line in lines:
        name, _, written = line.partition("(")
        parts = re.split(r", (?![^(]*\))", written[:-1]) if written[:-1] else []
        star = parts.index("*") if "*" in parts else len(parts)
        found[name] = parts[:star], set(parts[star + 1 :])
    return found


def test_every_released_name_takes_its_released_arguments():
    now = parameters_by_name(surface())
    released = parameters_by_name((FIXTURES / "released_surface.txt").read_text().splitlines())
    for name, (positional, keywords) in released.items():
        assert now[name][0][: len(positional)] == positional, name
        assert now[name][1] >= keywords, name
        added = [*now[name][0][len(positional) :], *now[name][1] - keywords]
        assert all("=" in parameter for parameter in added), name


def test_format_1_instances_and_counterexamples_open():
    instance = ctp_lab.load(FIXTURES / "format-1" / "instance.json").instance
    outcome = ctpcore.play("backtrack", instance)
    assert (outcome.cost, outcome.opt, outcome.error) == (Fraction(7, 3), Fraction(4, 3), 0)
    replayed = ctp_spec.replay(FIXTURES / "format-1" / "counterexample.json")
    assert (replayed.reproduced, replayed.cost) == (True, 26)


def test_format_1_experiments_and_results_open_and_resume(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1", tmp_path / "moved")
    saved = ctp_lab.read_results(folder / "results.csv")
    assert list(saved.status) == ["ok", "refused"] * 4
    pd.testing.assert_frame_equal(ctp_lab.read_results(folder / "results.parquet"), saved)
    (folder / "results.csv").write_bytes((folder / "results.csv").read_bytes()[:-400])
    resumed = ctp_lab.sweep(folder / "experiment.toml", folder / "results.csv")
    pd.testing.assert_frame_equal(resumed, saved)
