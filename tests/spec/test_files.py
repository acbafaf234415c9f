"""A file appears whole or not at all."""

import contextlib
import errno
import os
import stat
from pathlib import Path

import pytest

from ctp_spec.files import replacing, write_whole

resource = pytest.importorskip("resource")


@contextlib.contextmanager
def room_for(size):
    """The system refuses to make any file longer than this, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def refuse(code):
    def refusing(path, *_, **__):
        raise OSError(code, os.strerror(code), path)

    return refusing


@pytest.mark.parametrize(("old", "new"), [(None, False), (None, True), (b"old", False)])
def test_a_full_disk_changes_nothing_and_names_the_file(tmp_path, old, new):
    file = tmp_path / "a.txt"
    if old:
        file.write_bytes(old)
    with pytest.raises(OSError, match="too large") as caught, room_for(10):
        write_whole(file, "x" * 11, new=new)
    assert caught.value.filename == str(file)
    assert contents(tmp_path) == ({"a.txt": old} if old else {})


def test_a_missing_folder_is_blamed_on_the_file_and_another_file_on_itself(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent/a\.txt"):
        write_whole(tmp_path / "absent" / "a.txt", "x")
    with pytest.raises(FileNotFoundError, match="source"), replacing(tmp_path / "a.txt"):
        (tmp_path / "source").read_bytes()
    assert contents(tmp_path) == {}


def test_two_writers_of_the_longest_name_do_not_mix(tmp_path):
    file = tmp_path / ("a" * 255)
    with replacing(file) as draft:
        draft.write_text("first")
        write_whole(file, "second")
    assert contents(tmp_path) == {file.name: b"first"}


@pytest.mark.parametrize("links", [True, False])
def test_a_new_file_never_overwrites_even_a_latecomer(tmp_path, monkeypatch, links):
    if not links:
        monkeypatch.setattr(os, "link", refuse(errno.EPERM))
    with pytest.raises(FileExistsError), replacing(tmp_path / "a", new=True):
        write_whole(tmp_path / "a", "theirs", new=True)
    assert contents(tmp_path) == {"a": b"theirs"}


def test_modes_and_links_are_kept(tmp_path):
    plain, file = tmp_path / "plain", tmp_path / "file"
    plain.touch()
    (tmp_path / "soft").symlink_to("file")
    write_whole(tmp_path / "soft", "one")
    assert file.stat().st_mode == plain.stat().st_mode
    file.chmod(0o640)
    write_whole(tmp_path / "soft", "two")
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == ("two", 0o640)
    os.link(file, tmp_path / "hard")
    for text in ("longer", "x"):
        write_whole(tmp_path / "hard", text)
        assert file.read_text() == text


def test_pipes_and_open_files_are_written_through(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(tmp_path / "pipe", b"piped")
        assert reader.read() == b"piped"
    with (tmp_path / "held").open("w+") as held:
        (tmp_path / "link").symlink_to(f"/dev/fd/{held.fileno()}")
        write_whole(tmp_path / "link", "redirected")
        held.seek(0)
        assert held.read() == "redirected"


def test_a_file_that_cannot_be_replaced_is_written_in_place(tmp_path, monkeypatch):
    (file := tmp_path / "a").write_text("old")
    touch, denied = Path.touch, refuse(errno.EACCES)  # modes do not bind root
    monkeypatch.setattr(
        Path, "touch", lambda p, *a, **k: (denied if p.parent == tmp_path else touch)(p, *a, **k)
    )
    monkeypatch.setattr(os, "replace", denied)

    def fill_the_disk_after_the_draft():
        with contextlib.ExitStack() as later, replacing(file) as draft:
            draft.write_text("too long to fit")
            later.enter_context(room_for(10))

    with pytest.raises(OSError, match="too large"):
        fill_the_disk_after_the_draft()
    assert contents(tmp_path) == {"a": b"old"}
    write_whole(file, "newer")
    assert contents(tmp_path) == {"a": b"newer"}
