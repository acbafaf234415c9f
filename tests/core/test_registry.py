import pytest

from ctpcore import InputError, Registry
from tests.helpers import PLUGIN


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("def ctp_algorithms", "def ctp_algoritms", "did you mean 'ctp_algorithms'"),
        ("@hookimpl\n", "", "lacks the @hookimpl"),
        ("[my_backtrack]", "[1]", "list of algorithm plugins"),
        ("from ctpcore", "import absent\nfrom ctpcore", "No module named 'absent'"),
        ("yield Explore", "return Explore", "must yield"),
        ('"my-backtrack"', '"backtrack"', "duplicate algorithm 'backtrack'"),
        ("while True:", "while True", "SyntaxError"),
    ],
)
def test_a_broken_file_is_named_and_the_rest_keep_working(tmp_path, old, new, cause):
    (file := tmp_path / "broken.py").write_text(PLUGIN.replace(old, new))
    registry = Registry()
    registry.load_installed()
    assert registry.load_file(file) == []
    [problem] = registry.problems
    assert problem.origin == str(file)
    assert cause in problem.message
    assert registry.origins[registry.algorithms["backtrack"]] == "ctpcore"


def test_entry_points_load_past_a_broken_one(tmp_path, monkeypatch):
    (tmp_path / "sound_plugin.py").write_text(PLUGIN)
    (record := tmp_path / "stranger-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: stranger\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[ctpcore]\na = absent_module\nb = sound_plugin\n")
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry()
    registry.load_installed()
    assert registry.origins[registry.algorithms["my-backtrack"]] == "stranger"
    assert [(p.origin, "absent_module" in p.message) for p in registry.problems] == [
        ("stranger", True)
    ]
    with pytest.raises(InputError, match="did you mean 'my-backtrack'"):
        registry.algorithms["my-baktrack"]
