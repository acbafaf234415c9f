"""The one way to write a file: it appears whole or not at all, and a failure spares the old one."""

import contextlib
import errno
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path

#: Why a file that may be written may yet not be replaced: its folder, its owner, or a mount.
_FIXED = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV, errno.EINVAL)


def write_whole(file: str | os.PathLike[str], content: str | bytes, *, new: bool = False) -> None:
    """Write bytes as they are, or text as UTF-8. With `new`, the file must not exist."""
    with replacing(file, new=new) as draft:
        if isinstance(content, str):
            draft.write_text(content, encoding="utf-8")
        else:
            draft.write_bytes(content)


def vet_writable(file: str | os.PathLike[str]) -> None:
    """Raise now the OSError that writing would, as far as that can be told. Nothing is changed."""
    if os.path.isdir(file):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(file))
    with contextlib.suppress(_Abandoned), replacing(file):
        raise _Abandoned


class _Abandoned(Exception):
    """The draft is not to take the file's place."""


@contextlib.contextmanager
def replacing(file: str | os.PathLike[str], *, new: bool = False) -> Iterator[Path]:
    """A draft to write to, which then takes the file's place. An OSError names the file."""
    real = Path(os.path.realpath(file))
    name = f".ctp-{os.urandom(8).hex()}.tmp"  # short, since the file's may be as long as can be
    draft = real.parent / name
    try:
        if new and os.path.lexists(file):
            raise OSError(errno.EEXIST, "")
        if _is_stream(Path(file)):
            yield Path(file)
            return
        if existed := real.exists():
            os.close(os.open(real, os.O_WRONLY))  # a rename would pass over its protection
        try:
            draft.touch(0o600 if existed else 0o666, exist_ok=False)
        except OSError as error:
            if not existed or error.errno not in _FIXED:
                raise
            (draft := Path(tempfile.gettempdir(), name)).touch(0o600, exist_ok=False)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())  # some drives tell only now that they are full
        if new:
            _create(draft, real)
        elif existed:
            _replace(draft, real)
        else:
            os.replace(draft, real)
    except OSError as error:
        if error.filename and Path(error.filename) not in (draft, real):
            raise
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, cause, os.fspath(file)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _is_stream(file: Path) -> bool:
    """A pipe, a device, or a name such as /dev/stdout for a file that someone holds open."""
    try:
        if not stat.S_ISREG(file.stat().st_mode):
            return True
    except FileNotFoundError:
        return False
    folder = file.parent.resolve()
    if folder.name == "fd" and folder.parts[1] in ("dev", "proc"):
        return True
    return file.is_symlink() and _is_stream(folder / file.readlink())


def _create(draft: Path, file: Path) -> None:
    try:
        os.link(draft, file)  # unlike a rename, it fails if the name has been taken meanwhile
    except OSError:  # or the drive has no links
        file.touch(exist_ok=False)
        try:
            os.replace(draft, file)
        except OSError:
            file.unlink()
            raise


def _replace(draft: Path, file: Path) -> None:
    old, ours = file.stat(), draft.stat()
    if old.st_nlink <= 1:  # its other names would keep the old contents
        try:
            if (old.st_uid, old.st_gid) != (ours.st_uid, ours.st_gid):
                os.chown(draft, old.st_uid, old.st_gid)
            with contextlib.suppress(OSError):  # some drives have no modes
                shutil.copymode(file, draft)
            os.replace(draft, file)
        except OSError as error:
            if error.errno not in _FIXED:
                raise
        else:
            return
    _copy_into(draft, file, old.st_size)


def _copy_into(draft: Path, file: Path, old_size: int) -> None:
    """What makes the file longer goes first, so that a full disk costs none of the old bytes."""
    with draft.open("rb") as content:
        try:
            content.seek(old_size)
            with file.open("ab") as end:
                shutil.copyfileobj(content, end)
                end.flush()
                os.fsync(end.fileno())
        except BaseException:
            os.truncate(file, old_size)
            raise
        content.seek(0)
        with file.open("r+b") as start:
            shutil.copyfileobj(content, start)
            start.truncate()
            os.fsync(start.fileno())
