import ast
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = {"ctpcore", "ctp_lab", "ctp_plugins", "ctp_spec"}


def test_the_wheel_holds_four_typed_packages_and_their_data(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        files = {name for name in archive.namelist() if ".dist-info" not in name}
    assert {name.split("/")[0] for name in files} == PACKAGES
    assert {f"{package}/py.typed" for package in PACKAGES} <= files
    assert {"ctp_lab/pictures/page.html", "ctp_lab/templates/algorithm.txt"} <= files


def _imported(file):
    """The top-level modules that a file imports, or whose data it reads."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        match node:
            case ast.Import(names=names):
                yield from (alias.name.partition(".")[0] for alias in names)
            case ast.ImportFrom(module=str(name), level=0):
                yield name.partition(".")[0]
            case ast.Call(func=ast.Name(id="files"), args=[ast.Constant(value=name)]):
                yield name


def test_what_is_declared_is_what_is_imported():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    features = [line for name in extras.keys() - {"dev", "docs", "test"} for line in extras[name]]
    required = [*project["dependencies"], *features]
    assert [line for line in required if ">=" not in line] == []
    files = (file for top in ("ctpcore", "plugins", "spec") for file in (ROOT / top).rglob("*.py"))
    modules = {name for file in files for name in _imported(file)}
    # annotationlib is standard from 3.14 on, and `ctp_spec.testing` runs inside pytest.
    modules -= {*sys.stdlib_module_names, *PACKAGES, "annotationlib", "pytest"}
    providers = packages_distributions()
    used = {providers.get(name, [name])[0].lower().replace("_", "-") for name in modules}
    assert used == {re.match(r"[\w-]+", line)[0] for line in required}
