import subprocess
import sys
import zipfile
from pathlib import Path


def test_the_wheel_holds_four_typed_packages_and_their_data(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        files = {name for name in archive.namelist() if ".dist-info" not in name}
    packages = {"ctpcore", "ctp_lab", "ctp_plugins", "ctp_spec"}
    assert {name.split("/")[0] for name in files} == packages
    assert {f"{package}/py.typed" for package in packages} <= files
    assert {"ctp_lab/pictures/page.html", "ctp_lab/templates/algorithm.txt"} <= files
